use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Context;
use phonetree_cli::shared::{Export, Rejected, examine};
use pyo3::prelude::*;

use crate::errors::{Result, warn};
use crate::network::Network;
use crate::question::directions_matter;
use crate::searching::{self, Interrupt, duration};

/// The fields of `_check.Settings`.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    name: String,
    strict: bool,
    time_limit: f64,
    directed: Option<bool>,
    reachable_only: bool,
    dimacs: Option<PathBuf>,
    lrat: Option<PathBuf>,
}

/// The verdict as the command gives it, in text and in JSON.
#[pyfunction]
pub(crate) fn check(
    py: Python<'_>,
    network: &Network,
    file: Vec<u8>,
    settings: Settings,
) -> Result<(String, String)> {
    let Settings { name, strict, time_limit, directed, reachable_only, dimacs, lrat } = settings;
    let time_limit = duration(time_limit)?;
    let network = Arc::clone(&network.0);
    let job = move || {
        let mut network = (*network).clone();
        let examined =
            examine(file, &mut network, reachable_only, time_limit).with_context(|| name.clone())?;
        let finding = &examined.finding;
        if !finding.is_directed
            && directed.unwrap_or_else(|| directions_matter(&network, finding.tick.is_some()))
        {
            let what = "it ignores the graph's directions; directed=False lets the links work both ways";
            return Err(Rejected::Invalid(what.into())).context(name);
        }
        examined.export(&network, &Export { dimacs, lrat })?;
        if strict {
            examined.require_verified().context(name)?;
        }
        Ok(((finding.text(&network), finding.json(&network).to_string()), network.notes))
    };
    let (verdict, mut notes) = searching::Keywords::plain().run(py, Interrupt::Raises, |_, _| job())?;
    warn(py, &mut notes)?;
    Ok(verdict)
}
