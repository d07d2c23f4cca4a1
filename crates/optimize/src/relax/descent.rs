use std::collections::VecDeque;

/// Limited-memory BFGS, one evaluation at a time so that the portfolio can interrupt it anywhere.
pub(super) struct Descent {
    /// The best point so far, with its value and gradient.
    pub(super) point: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    direction: Vec<f64>,
    step: f64,
    /// Recent moves, each with the change in the gradient and their product.
    history: VecDeque<(Vec<f64>, Vec<f64>, f64)>,

    /// The values of the points accepted, newest first.
    recent: VecDeque<f64>,
}

const MEMORY: usize = 12;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums let the additions overlap.
    let mut sums = [0.0; 4];
    for (a, b) in a.chunks(4).zip(b.chunks(4)) {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
    }
    sums.iter().sum()
}

fn add_scaled(target: &mut [f64], factor: f64, other: &[f64]) {
    target.iter_mut().zip(other).for_each(|(target, other)| *target += factor * other);
}

impl Descent {
    pub(super) fn new(point: Vec<f64>) -> Self {
        let zeros = vec![0.0; point.len()];
        Self {
            point,
            value: f64::INFINITY,
            gradient: zeros.clone(),
            direction: zeros,
            step: 0.0,
            history: VecDeque::new(),
            recent: VecDeque::new(),
        }
    }

    /// Whether the line search has stopped making headway.
    pub(super) fn is_stalled(&self) -> bool {
        self.value.is_finite() && self.step < 1e-6
    }

    /// Whether the last `steps` together gained less than `share` of the value.
    pub(super) fn is_settled(&self, steps: usize, share: f64) -> bool {
        self.recent.get(steps).is_some_and(|earlier| earlier - self.value < share * self.value.abs() + 1e-3)
    }

    /// The point to evaluate next.
    pub(super) fn trial(&self) -> Vec<f64> {
        let mut trial = self.point.clone();
        add_scaled(&mut trial, self.step, &self.direction);
        trial
    }

    /// Moves to `trial` if its value is low enough, and only then asks for its gradient.
    pub(super) fn offer(&mut self, trial: Vec<f64>, value: f64, gradient: impl FnOnce() -> Vec<f64>) -> bool {
        const SUFFICIENT_DECREASE: f64 = 1e-4;

        let promised = self.step * dot(&self.gradient, &self.direction);
        if value.is_nan() || value > self.value + SUFFICIENT_DECREASE * promised {
            // The minimum of the parabola through what is known.
            let share = -promised / (2.0 * (value - self.value - promised));
            self.step *= if share.is_nan() { 0.1 } else { share.clamp(0.1, 0.5) };
            return false;
        }
        let gradient = gradient();
        self.recent.push_front(value);
        let difference =
            |new: &[f64], old: &[f64]| new.iter().zip(old).map(|(new, old)| new - old).collect::<Vec<f64>>();
        let (moved, turned) = (difference(&trial, &self.point), difference(&gradient, &self.gradient));
        let curvature = dot(&moved, &turned);
        if curvature > 1e-12 {
            self.history.truncate(MEMORY - 1);
            self.history.push_front((moved, turned, curvature));
        }
        (self.point, self.value, self.gradient) = (trial, value, gradient);
        self.choose_direction();
        true
    }

    fn choose_direction(&mut self) {
        let mut direction: Vec<f64> = self.gradient.iter().map(|slope| -slope).collect();
        let mut shares = Vec::with_capacity(self.history.len());
        for (moved, turned, curvature) in &self.history {
            let share = dot(moved, &direction) / curvature;
            add_scaled(&mut direction, -share, turned);
            shares.push(share);
        }
        let scale =
            self.history.front().map_or(1.0, |(_, turned, curvature)| curvature / dot(turned, turned));
        direction.iter_mut().for_each(|entry| *entry *= scale);
        for ((moved, turned, curvature), share) in self.history.iter().zip(shares).rev() {
            let correction = share - dot(turned, &direction) / curvature;
            add_scaled(&mut direction, correction, moved);
        }
        // No step more than doubles the largest weight, which keeps them all in range.
        let largest =
            |values: &[f64]| values.iter().fold(1.0, |largest: f64, value| largest.max(value.abs()));
        self.step = f64::min(1.0, largest(&self.point) / largest(&direction));
        self.direction = direction;
    }
}
