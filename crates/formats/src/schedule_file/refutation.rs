//! The steps of a refutation as text: numbers of variable length, deflated, in base 64.
//!
//! A step is its count of literals, the literals, its count of hints, and the hints. Literals and hints are
//! written as differences from the one before, which are small and repeat where a chain of reasoning does.

use std::io::{self, BufRead, BufReader, Read, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use phonetree_schedule::Refutation;

use super::ScheduleError;
use crate::Cause;

/// Each byte holds seven bits, lowest first. Its top bit says that more follow.
const MORE: u8 = 0x80;
/// Enough for 32 bits and a sign.
const MOST_BYTES: u32 = 5;

pub(super) fn pack(proof: &Refutation) -> String {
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
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    let deflated = encoder.write_all(&bytes).and_then(|()| encoder.finish());
    BASE64_STANDARD.encode(deflated.expect("a Vec takes any bytes"))
}

fn push_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= u64::from(MORE) {
        bytes.push(number as u8 | MORE);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Why a text is not a proof.
enum Flaw {
    Damaged,
    TooLarge,
}

impl From<io::Error> for Flaw {
    fn from(_: io::Error) -> Self {
        Self::Damaged
    }
}

pub(super) fn unpack(text: &str, formula_clauses: u32) -> Result<Refutation, ScheduleError> {
    read_steps(text, formula_clauses).map_err(|flaw| match flaw {
        Flaw::Damaged => ScheduleError::Wrong(
            "the certificate is malformed: its `proof` is damaged or cut short; solve again".into(),
        ),
        Flaw::TooLarge => {
            let message =
                format!("the certificate's `proof` is past the limit of {} numbers", Refutation::MAX_SIZE);
            Cause::TooLarge.error(message).into()
        }
    })
}

fn read_steps(text: &str, formula_clauses: u32) -> Result<Refutation, Flaw> {
    let deflated = BASE64_STANDARD.decode(text).map_err(|_| Flaw::Damaged)?;
    let mut numbers = Numbers { bytes: BufReader::new(ZlibDecoder::new(&deflated[..])), count: 0 };
    let mut proof = Refutation::new(formula_clauses);
    let mut clause = Vec::new();
    let mut hints = Vec::new();
    while !numbers.bytes.fill_buf()?.is_empty() {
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

struct Numbers<R> {
    bytes: BufReader<R>,
    /// Counted as they come, since a short text can inflate to any length.
    count: usize,
}

impl<R: Read> Numbers<R> {
    fn next(&mut self) -> Result<i64, Flaw> {
        self.count += 1;
        if self.count > Refutation::MAX_SIZE {
            return Err(Flaw::TooLarge);
        }
        let mut number = 0;
        for place in 0..MOST_BYTES {
            let mut byte = [0];
            self.bytes.read_exact(&mut byte)?;
            number |= i64::from(byte[0] & !MORE) << (7 * place);
            if byte[0] < MORE {
                return Ok(number);
            }
        }
        Err(Flaw::Damaged)
    }

    /// A size, and the flag in the lowest bit.
    fn next_signed(&mut self) -> Result<(i64, bool), Flaw> {
        let number = self.next()?;
        Ok((number / 2, number % 2 == 1))
    }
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
