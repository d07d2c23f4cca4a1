//! Recognisers for the formats whose own readers are strict enough to tell whether a text fits.

use super::{Fit, Hint, Input, Verdict, does_not_fit};
use crate::format::METIS_TITLE;
use crate::input::{json, numbered};

pub(super) fn benchmark_hint(input: &Input<'_>) -> Hint {
    Hint::Outline.given(numbered::benchmark::has_outline(input.text))
}

pub(super) fn benchmark(input: &Input<'_>) -> Verdict {
    // Its reader allows weights, and would take the last row of a weighted list for three sources.
    if !input.is_forced() && benchmark_hint(input) == Hint::None {
        return Err(does_not_fit());
    }
    Ok((Fit::Fits, numbered::benchmark::read(input.text, input.options)?))
}

pub(super) fn metis_hint(input: &Input<'_>) -> Hint {
    let has_extension = input.has_extension(&["graph", "metis", "mgraph", "chaco"]);
    Hint::Name.given(has_extension || input.text.starts_with(METIS_TITLE))
}

pub(super) fn metis(input: &Input<'_>) -> Verdict {
    Ok((Fit::Fits, numbered::metis::read(input.text, input.options)?))
}

pub(super) fn literal_hint(input: &Input<'_>) -> Hint {
    let text = input.text.trim_start();
    Hint::Outline.given(text.starts_with("{'") || text.starts_with("[("))
}

/// What Python prints for a list of edges or a dictionary of neighbours.
pub(super) fn literal(input: &Input<'_>) -> Verdict {
    if !input.text.trim_start().starts_with(['(', '[', '{']) {
        return Err(does_not_fit());
    }
    Ok((Fit::Fits, json::read(input.text, input.options)?))
}
