//! Elkin and Kortsarz's algorithm, which stands in for the paper's note in proof.

use anyhow::{Context, Result, ensure};
use phonetree::schedule::validate;
use phonetree::telephone::elkin_kortsarz_guess;
use phonetree::{Algorithm, Model};

use super::{Cases, Claim, Control, Instance, LARGE, Measure, SMALL, Trap, at_most, claim, ratio_claim};

pub(super) fn claims() -> Vec<Claim> {
    vec![
        claim("failed-guess", "Elkin–Kortsarz: each guess that fails ≤ the true b − 1", SMALL, guesses),
        ratio_claim(
            "elkin-kortsarz",
            "its sum ≤ (2⌊log n⌋ + 1) b, where the true b is known",
            &[
                Cases::Traps(Trap::HubOverBinomialTree, LARGE),
                Cases::Traps(Trap::Wheel, LARGE),
                Cases::Traps(Trap::Complete, &[300, 600]),
            ],
            Control::BreadthFirst,
            |case| {
                ensure!(case.known_optimum.is_some(), "the optimum is not known");
                let run = case.guaranteed(Model::Telephone, Algorithm::ElkinKortsarz)?;
                at_most(run.promised, f64::from(ratio(case)) * run.optimum)
            },
        ),
    ]
}

fn ratio(case: &Instance) -> u32 {
    2 * case.size().ilog2() + 1
}

/// Tries every guess against the oracle's optimum.
fn guesses(case: &Instance) -> Result<Measure> {
    let (optimum, _) = case.optimum(Model::Telephone)?;
    let mut largest_failure = 0;
    for guess in 1..=case.size() as u32 {
        let Some(solution) = elkin_kortsarz_guess(&case.graph, &case.sources, guess)? else {
            largest_failure = guess;
            continue;
        };
        validate(&case.graph, &case.problem(Model::Telephone), &solution.schedule)?;
        let promised = solution.guarantee.as_ref().context("no guarantee is reported")?.rounds_at_most;
        at_most(solution.rounds(), promised)?;
        at_most(promised, ratio(case) * guess)?;
    }
    let run = case.guaranteed(Model::Telephone, Algorithm::ElkinKortsarz)?;
    at_most(run.promised, ratio(case) * optimum)?;
    at_most(largest_failure, optimum.saturating_sub(1))
}
