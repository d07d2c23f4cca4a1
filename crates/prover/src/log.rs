//! The proof, as it grows.

use phonetree_schedule::timed::{Deduction, Hint};

/// The steps so far.
#[derive(Default)]
pub(crate) struct Log {
    steps: Vec<Deduction>,
    size: usize,
}

impl Log {
    /// Returns the step's number. Past the limit it keeps nothing, and the search can only find schedules.
    pub(crate) fn push(&mut self, step: Deduction) -> u32 {
        self.size += step.size();
        if self.size > Deduction::MAX_SIZE {
            self.steps = Vec::new();
            return 0;
        }
        self.steps.push(step);
        self.steps.len() as u32 - 1
    }

    /// The last step and those that it depends on, renumbered. `None` if the log was too large to keep.
    pub(crate) fn into_proof(self) -> Option<Vec<Deduction>> {
        let mut is_used = vec![false; self.steps.len()];
        *is_used.last_mut()? = true;
        for (number, step) in self.steps.iter().enumerate().rev() {
            for hint in &step.hints {
                if let Hint::Earlier(earlier) = *hint {
                    is_used[earlier as usize] |= is_used[number];
                }
            }
        }

        let mut proof = Vec::new();
        let mut new_numbers = Vec::new();
        for (mut step, is_used) in self.steps.into_iter().zip(is_used) {
            new_numbers.push(proof.len() as u32);
            if !is_used {
                continue;
            }
            for hint in &mut step.hints {
                if let Hint::Earlier(earlier) = hint {
                    *earlier = new_numbers[*earlier as usize];
                }
            }
            proof.push(step);
        }
        Some(proof)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(earlier: &[u32]) -> Deduction {
        Deduction::new(Vec::new(), earlier.iter().copied().map(Hint::Earlier).collect(), Vec::new())
    }

    #[test]
    fn the_proof_keeps_only_what_its_last_step_needs() {
        let mut log = Log::default();
        for earlier in [&[][..], &[], &[0], &[1], &[3, 1]] {
            log.push(step(earlier));
        }
        assert_eq!(log.into_proof(), Some(vec![step(&[]), step(&[0]), step(&[1, 0])]));
    }
}
