//! The table that each benchmark of a suite ends with.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use super::instance::Known;

/// What became of one instance.
pub(super) struct Score {
    pub(super) name: String,
    pub(super) group: String,
    pub(super) bound: f64,
    pub(super) length: f64,
    pub(super) certificate: &'static str,
    pub(super) seconds: f64,
    pub(super) known: Known,
    /// The lengths of other schedules, such as the first pass or a ring.
    pub(super) baselines: Vec<(&'static str, f64)>,
}

impl Score {
    fn is_proven(&self) -> bool {
        self.bound == self.length
    }

    /// Equal lengths have the ratio 1, even where both are 0.
    fn ratio(one: f64, other: f64) -> f64 {
        if one == other { 1.0 } else { one / other }
    }

    fn line(&self) -> String {
        let Self { name, bound, length, certificate, seconds, .. } = self;
        let known = self.known.bound.zip(self.known.length);
        let known = known.map(|(bound, length)| format!(", reference {bound}..{length}")).unwrap_or_default();
        let bound = (10.0 * bound).floor() / 10.0;
        format!("{name}: {bound}..{length} by {certificate}{known}, {seconds:.3} s")
    }
}

pub(super) struct Scores {
    all: Vec<Score>,
    /// Whether even a proof that the reference has too gets a line.
    tells_each: bool,
}

impl Scores {
    pub(super) fn new(tells_each: bool) -> Self {
        Self { all: Vec::new(), tells_each }
    }

    /// Fails if the score contradicts its reference.
    pub(super) fn add(&mut self, score: Score) -> Result<()> {
        let is_possible = score.known.bound.is_none_or(|bound| score.length >= bound)
            && score.known.length.is_none_or(|length| score.bound <= length);
        ensure!(is_possible, "{} is a contradiction", score.line());
        let is_known =
            [score.known.bound, score.known.length].iter().flatten().all(|&known| known == score.length);
        if self.tells_each || !score.is_proven() || !is_known {
            println!("{}", score.line());
        }
        self.all.push(score);
        Ok(())
    }

    /// Prints a row for each group and one for all, and then the baselines.
    pub(super) fn print(&self) -> Result<()> {
        ensure!(
            !self.all.is_empty(),
            "there is no instance in those groups; a run without --group shows them"
        );
        let mut by_name: BTreeMap<&str, Vec<&Score>> = BTreeMap::new();
        for score in &self.all {
            by_name.entry(&score.group).or_default().push(score);
        }
        let mut groups = Vec::from_iter(by_name);
        groups.push(("all", self.all.iter().collect()));

        println!(
            "\n| group | instances | proven | length over bound | widest | median s | longer | weaker |"
        );
        println!("|---|{}", "--:|".repeat(7));
        for (name, scores) in &groups {
            print_row(name, scores);
        }
        println!(
            "\n`widest` is the greatest length over bound. With a reference, `longer` and `weaker` count the schedules and the bounds that it beats."
        );
        print_baselines(&groups);
        Ok(())
    }
}

fn print_row(group: &str, scores: &[&Score]) {
    let count = |holds: fn(&Score) -> bool| scores.iter().filter(|score| holds(score)).count();
    let proven = count(Score::is_proven);
    let longer = count(|score| score.known.length.is_some_and(|length| score.length > length));
    let weaker = count(|score| score.known.bound.is_some_and(|bound| score.bound < bound));
    let gaps: Vec<f64> = scores.iter().map(|score| Score::ratio(score.length, score.bound)).collect();
    let widest = gaps.iter().copied().fold(1.0, f64::max);
    let mut seconds: Vec<f64> = scores.iter().map(|score| score.seconds).collect();
    seconds.sort_by(f64::total_cmp);
    println!(
        "| {group} | {} | {proven} | {:.3} | {widest:.2} | {:.4} | {longer} | {weaker} |",
        scores.len(),
        mean(&gaps),
        seconds[seconds.len() / 2]
    );
}

/// The mean of each baseline's length over ours, and in brackets on how many instances it exists if not on all.
fn print_baselines(groups: &[(&str, Vec<&Score>)]) {
    let mut baselines: Vec<&str> = groups
        .iter()
        .flat_map(|(_, scores)| scores)
        .flat_map(|score| &score.baselines)
        .map(|baseline| baseline.0)
        .collect();
    baselines.sort_unstable();
    baselines.dedup();
    if baselines.is_empty() {
        return;
    }
    let names: Vec<&str> = groups.iter().map(|&(name, _)| name).collect();
    println!("\n| other schedule over ours | {} |\n|---|{}", names.join(" | "), "--:|".repeat(names.len()));
    for baseline in baselines {
        let ratio = |score: &&Score| {
            let &(_, length) = score.baselines.iter().find(|&&(name, _)| name == baseline)?;
            Some(Score::ratio(length, score.length))
        };
        let cell = |(_, scores): &(&str, Vec<&Score>)| {
            let ratios: Vec<f64> = scores.iter().filter_map(ratio).collect();
            match ratios.len() {
                0 => "-".into(),
                count if count == scores.len() => format!("{:.3}", mean(&ratios)),
                count => format!("{:.3} ({count})", mean(&ratios)),
            }
        };
        println!("| {baseline} | {} |", groups.iter().map(cell).collect::<Vec<_>>().join(" | "));
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
