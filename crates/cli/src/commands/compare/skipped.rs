use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use crate::files::Output;

/// An algorithm's name, and why it did not run.
pub(super) type Skipped = (&'static str, String);

pub(super) fn write_as_text(skipped: &[Skipped], out: &mut Output<'_>) -> Result<()> {
    if !skipped.is_empty() {
        writeln!(out, "\nnot run:")?;
    }
    for (name, reason) in skipped {
        writeln!(out, "  {name}: {reason}")?;
    }
    Ok(())
}

pub(super) fn as_json(skipped: &[Skipped]) -> Value {
    skipped.iter().map(|(name, reason)| json!({ "algorithm": name, "reason": reason })).collect()
}
