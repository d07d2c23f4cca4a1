//! The steps of a timed proof as packed numbers.
//!
//! A step is three lists, each after its length: facts, hints and vertices. A fact is its view, and then twice the size of
//! its bound, plus one if that is negative. A hint is twice how many steps back it points; or one more than twice a
//! fact's view, and then that fact's bound.

use phonetree_graph::Vertex;
use phonetree_schedule::timed::{Deduction, Fact, Hint};

use crate::error::ScheduleError;
use crate::packing::{Flaw, Numbers, packed, push_number, unpacked};

/// `None` for a kind of hint that is newer than this format.
pub(crate) fn pack(steps: &[Deduction]) -> Option<String> {
    let mut bytes = Vec::new();
    let mut push = |number: u64| push_number(&mut bytes, number);
    let signed = |bound: i64| 2 * bound.unsigned_abs() + u64::from(bound < 0);
    for (number, step) in (0u64..).zip(steps) {
        push(step.facts.len() as u64);
        for fact in &step.facts {
            push(fact.view.into());
            push(signed(fact.bound));
        }
        push(step.hints.len() as u64);
        for hint in &step.hints {
            match *hint {
                Hint::Earlier(earlier) => push(2 * number.checked_sub(earlier.into())?),
                Hint::Rule(fact) => {
                    push(2 * u64::from(fact.view) + 1);
                    push(signed(fact.bound));
                }
                _ => return None,
            }
        }
        push(step.region.len() as u64);
        for vertex in &step.region {
            push(vertex.number().into());
        }
    }
    Some(packed(&bytes))
}

pub(crate) fn unpack(text: &str) -> Result<Vec<Deduction>, ScheduleError> {
    unpacked(text, |numbers| {
        let mut steps = Vec::new();
        let mut size = 0;
        while numbers.has_more()? {
            let step = read_step(numbers, steps.len())?;
            size += step.size();
            if size > Deduction::MAX_SIZE {
                return Err(Flaw::TooLarge(Deduction::MAX_SIZE));
            }
            steps.push(step);
        }
        Ok(steps)
    })
}

fn small(number: i64) -> Result<u32, Flaw> {
    number.try_into().map_err(|_| Flaw::Damaged)
}

fn read_fact(numbers: &mut Numbers<'_>, view: i64) -> Result<Fact, Flaw> {
    let (size, is_negative) = numbers.next_signed()?;
    Ok(Fact { view: small(view)?, bound: if is_negative { -size } else { size } })
}

fn read_step(numbers: &mut Numbers<'_>, number: usize) -> Result<Deduction, Flaw> {
    let mut step = Deduction::default();
    for _ in 0..numbers.next()? {
        let view = numbers.next()?;
        step.facts.push(read_fact(numbers, view)?);
    }
    for _ in 0..numbers.next()? {
        step.hints.push(match numbers.next_signed()? {
            (view, true) => Hint::Rule(read_fact(numbers, view)?),
            (back, false) => Hint::Earlier(small(number as i64 - back)?),
        });
    }
    for _ in 0..numbers.next()? {
        step.region.push(Vertex::new(small(numbers.next()?)?));
    }
    Ok(step)
}
