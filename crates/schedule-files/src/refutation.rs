//! The steps of a refutation as packed numbers.
//!
//! A step is its count of literals, the literals, its count of hints, and the hints. Literals and hints are
//! written as differences from the one before, which are small and repeat where a chain of reasoning does.

use phonetree_schedule::Refutation;

use crate::error::ScheduleError;
use crate::packing::{Flaw, Numbers, packed, push_number, unpacked};

pub(crate) fn pack(proof: &Refutation) -> String {
    let mut bytes = Vec::new();
    for (clause, hints) in proof.steps() {
        push_number(&mut bytes, clause.len() as u64);
        let mut previous = 0;
        for &literal in clause {
            push_number(
                &mut bytes,
                2 * u64::from(literal.unsigned_abs() - previous) + u64::from(literal < 0),
            );
            previous = literal.unsigned_abs();
        }
        push_number(&mut bytes, hints.len() as u64);
        let mut previous = 0;
        for &hint in hints {
            push_number(&mut bytes, 2 * u64::from(hint.abs_diff(previous)) + u64::from(hint < previous));
            previous = hint;
        }
    }
    packed(&bytes)
}

pub(crate) fn unpack(text: &str, formula_clauses: u32) -> Result<Refutation, ScheduleError> {
    unpacked(text, |numbers| read_steps(numbers, formula_clauses))
}

fn read_steps(numbers: &mut Numbers<'_>, formula_clauses: u32) -> Result<Refutation, Flaw> {
    let mut proof = Refutation::new(formula_clauses);
    let mut clause = Vec::new();
    let mut hints = Vec::new();
    while numbers.has_more()? {
        clause.clear();
        let mut variable = 0;
        for _ in 0..numbers.next()? {
            let (gap, is_negative) = numbers.next_signed()?;
            variable = i32::try_from(i64::from(variable) + gap).map_err(|_| Flaw::Damaged)?;
            clause.push(if is_negative { -variable } else { variable });
        }
        hints.clear();
        let mut hint = 0;
        for _ in 0..numbers.next()? {
            let (gap, is_down) = numbers.next_signed()?;
            hint = u32::try_from(i64::from(hint) + if is_down { -gap } else { gap })
                .map_err(|_| Flaw::Damaged)?;
            hints.push(hint);
        }
        proof.push(&clause, &hints);
    }
    Ok(proof)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extreme_steps_come_back_and_no_prefix_passes_for_them() {
        let mut proof = Refutation::new(9);
        proof.push(&[i32::MAX, -3, 3, -200], &[u32::MAX, 1, 1, 70_000]);
        proof.push(&[], &[]);
        let text = pack(&proof);
        assert_eq!(unpack(&text, 9), Ok(proof));
        for length in 1..text.len() {
            assert!(unpack(&text[..length], 9).is_err(), "{length}");
        }
    }
}
