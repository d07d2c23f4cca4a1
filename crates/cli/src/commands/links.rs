//! The model, and the flags that give links times and directions or name targets.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use phonetree::formats::{LinkSettings, LinkTime, Network, Tick, Wired, read_targets};
use phonetree::schedule::timed::{TimedModel, TimedProblem};
use phonetree::{Model, Task, Vertex};

use crate::files::{self, GraphFile};
use crate::flags::one_of;

/// A model in rounds, or `None` for the postal one.
const MODELS: &[Option<Model>] = &[
    Some(Model::Telephone),
    Some(Model::OpenPath),
    Some(Model::OpenLine),
    Some(Model::MessagePassing),
    None,
];
const HEADING: &str = "Links and targets";

#[derive(Clone, Copy)]
struct ModelName(Option<Model>);

#[derive(Args)]
pub(super) struct LinkFlags {
    /// What a round allows; `postal` has times instead [default: postal if a time is given, else telephone]
    #[arg(long, value_parser = clap::builder::TypedValueParser::map(one_of(MODELS, |model| model.map_or("postal", Model::name)), ModelName))]
    model: Option<ModelName>,
    /// How long a call occupies the caller: a number, an edge attribute, or column:N [default: 1]
    #[arg(long, value_name = "TIME", value_parser = link_time, allow_negative_numbers = true, help_heading = HEADING)]
    busy: Option<LinkTime>,
    /// How long after its start the callee knows, given likewise [default: as --busy]
    #[arg(long, value_name = "TIME", value_parser = link_time, allow_negative_numbers = true, help_heading = HEADING)]
    delay: Option<LinkTime>,
    /// Take delays from longitudes and latitudes, at this many km a unit of time [default: 200, for ms in fibre]
    #[arg(long, value_name = "KM", num_args = 0..=1, require_equals = true, default_missing_value = "200", conflicts_with = "delay", help_heading = HEADING)]
    delay_by_distance: Option<f64>,
    /// The LogP model: the same as --busy max(g, o) --delay L+2o
    #[arg(long, value_name = "L,o,g", value_parser = logp, conflicts_with_all = ["busy", "delay", "delay_by_distance"], help_heading = HEADING)]
    logp: Option<[f64; 3]>,
    /// Round times up to multiples of this [default: the largest unit that makes them all whole]
    #[arg(long, value_name = "TIME", value_parser = tick, allow_negative_numbers = true, help_heading = HEADING)]
    tick: Option<Tick>,
    /// Links lead only the way that the file says; in a table, from the first end to the second
    #[arg(long, help_heading = HEADING)]
    directed: bool,
    /// A vertex that must be informed, by id or label; repeat for several [default: all]
    #[arg(long = "target", value_name = "NAME", allow_negative_numbers = true, help_heading = HEADING)]
    targets: Vec<String>,
    /// A file with one target on each line
    #[arg(long = "targets", value_name = "FILE", help_heading = HEADING)]
    targets_file: Option<PathBuf>,
}

fn link_time(text: &str) -> Result<LinkTime> {
    match text.parse::<f64>() {
        Ok(time) if time >= 0.0 && time.is_finite() => Ok(LinkTime::Fixed(time)),
        Ok(_) => bail!("give a number, 0 or more, or the name of an edge attribute"),
        Err(_) => Ok(LinkTime::Attribute(text.strip_prefix("column:").unwrap_or(text).into())),
    }
}

fn logp(text: &str) -> Result<[f64; 3]> {
    let number =
        |field: &str| field.trim().parse().ok().filter(|time: &f64| *time >= 0.0 && time.is_finite());
    let numbers: Option<Vec<f64>> = text.split(',').map(number).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .context("give the latency, overhead and gap, each 0 or more, as in 6,2,4")
}

fn tick(text: &str) -> Result<Tick> {
    text.parse().ok().and_then(Tick::new).context("give a number above 0")
}

/// What the flags come to.
#[derive(Clone, Copy)]
pub(super) enum Rules {
    Plain(Model),
    Timed(TimedModel),
}

impl LinkFlags {
    pub(super) fn rules(&self) -> Result<Rules> {
        let has_times = self.busy.is_some()
            || self.delay.is_some()
            || self.delay_by_distance.is_some()
            || self.logp.is_some()
            || self.tick.is_some();
        let has_targets = !self.targets.is_empty() || self.targets_file.is_some();
        let chosen = self.model.map_or((!has_times).then_some(Model::Telephone), |ModelName(model)| model);
        let Some(model) = chosen else { return Ok(Rules::Timed(TimedModel::Postal)) };
        ensure!(
            !has_times,
            "every call takes one round in the {model} model; link times need --model postal"
        );
        match model {
            _ if !has_targets && !self.directed => Ok(Rules::Plain(model)),
            Model::Telephone => Ok(Rules::Timed(TimedModel::Telephone)),
            Model::OpenLine if !self.directed => Ok(Rules::Timed(TimedModel::OpenLine)),
            _ if self.directed => bail!(
                "the {model} model's algorithms need links that work both ways; --directed is for telephone and postal"
            ),
            _ => bail!(
                "the {model} model's algorithms and bounds inform everyone; targets are for telephone, postal and open-line"
            ),
        }
    }

    fn settings(&self) -> LinkSettings {
        let mut settings = LinkSettings::default();
        settings.tick = self.tick;
        settings.is_directed = self.directed;
        if let Some([latency, overhead, gap]) = self.logp {
            settings.busy = LinkTime::Fixed(gap.max(overhead));
            settings.delay = LinkTime::Fixed(latency + 2.0 * overhead);
            return settings;
        }
        settings.busy = self.busy.clone().unwrap_or(settings.busy);
        let by_distance = self.delay_by_distance.map(|km_per_unit| LinkTime::Distance { km_per_unit });
        settings.delay = self.delay.clone().or(by_distance).unwrap_or_else(|| settings.busy.clone());
        settings
    }

    /// Times the links, and gives `problem` its targets. With `--reachable-only` those are the ones in reach.
    pub(super) fn wire(
        &self,
        file: &GraphFile,
        network: &mut Network,
        mut problem: TimedProblem,
    ) -> Result<(Wired, TimedProblem)> {
        let mut wired = network.wired(&self.settings()).with_context(|| file.name())?;
        network.notes.append(&mut wired.notes);
        let named: Result<Vec<Vertex>, _> = self.targets.iter().map(|name| network.lookup(name)).collect();
        let mut targets = named.with_context(|| file.name())?;
        if let Some(path) = &self.targets_file {
            targets.extend(
                read_targets(files::read(path)?, network).with_context(|| files::display_name(path))?,
            );
        }
        if !targets.is_empty() {
            problem = problem.with_targets(targets);
        }
        if file.reachable_only && problem.task != Task::Gossip {
            let reached = problem.outward(&wired.wiring)?.reach(&problem.sources);
            let wanted = problem.targets.clone().unwrap_or_else(|| network.graph.vertices().collect());
            let (kept, lost): (Vec<Vertex>, Vec<Vertex>) =
                wanted.iter().partition(|&&target| reached.contains(target));
            if !lost.is_empty() {
                network.notes.push(format!(
                    "left out {} of {} targets, which are out of reach",
                    lost.len(),
                    wanted.len()
                ));
                problem = problem.with_targets(kept);
            }
        }
        file.tell_notes(network);
        Ok((wired, problem))
    }
}
