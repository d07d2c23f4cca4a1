//! The model, and the flags that give links times and directions.

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use phonetree::Model;
use phonetree::formats::{LinkSettings, LinkTime, Tick};
use phonetree::schedule::timed::TimedModel;

use crate::flags::{LINKS_HEADING as HEADING, one_of};

/// A model in rounds, or `None` for the postal one.
pub const MODELS: &[Option<Model>] = &[
    Some(Model::Telephone),
    Some(Model::OpenPath),
    Some(Model::OpenLine),
    Some(Model::MessagePassing),
    None,
];

/// The name of one of [`MODELS`].
pub fn model_name(model: Option<Model>) -> &'static str {
    model.map_or("postal", Model::name)
}

// A doc comment here would replace the subcommands' own help.
#[expect(missing_docs)]
#[derive(Args)]
pub struct LinkFlags {
    /// What a round allows; `postal` has times instead [default: postal if a time is given, else telephone]
    #[arg(long, value_parser = one_of(MODELS, model_name))]
    pub model: Option<std::option::Option<Model>>,
    /// How long a call occupies the caller: a number, an edge attribute, or column:N [default: 1]
    #[arg(long, value_name = "TIME", value_parser = link_time, allow_negative_numbers = true, help_heading = HEADING)]
    pub busy: Option<LinkTime>,
    /// How long after its start the callee knows, given likewise [default: as --busy]
    #[arg(long, value_name = "TIME", value_parser = link_time, allow_negative_numbers = true, help_heading = HEADING)]
    pub delay: Option<LinkTime>,
    /// Take delays from longitudes and latitudes, at this many km a unit of time [default: 200, for ms in fibre]
    #[arg(long, value_name = "KM", num_args = 0..=1, require_equals = true, default_missing_value = "200",  help_heading = HEADING)]
    pub delay_by_distance: Option<f64>,
    /// The LogP model: the same as --busy max(g, o) --delay L+2o
    #[arg(long, value_name = "L,o,g", value_parser = logp,  help_heading = HEADING)]
    pub logp: Option<[f64; 3]>,
    /// Round times up to multiples of this [default: the largest unit that makes them all whole]
    #[arg(long, value_name = "TIME", value_parser = tick, allow_negative_numbers = true, help_heading = HEADING)]
    pub tick: Option<Tick>,
    /// Links lead only the way that the file says; in a table, from the first end to the second
    #[arg(long, help_heading = HEADING)]
    pub directed: bool,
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
#[derive(Clone)]
pub enum Rules {
    /// Equal links that work both ways, and everyone is a target.
    Plain(Model),
    /// Times, directions or targets.
    Timed(TimedModel, LinkSettings),
}

impl Rules {
    /// Whether the network must be read with its links.
    pub fn is_timed(&self) -> bool {
        matches!(self, Self::Timed(..))
    }
}

impl LinkFlags {
    /// The rules, unless the flags contradict each other.
    pub fn rules(&self, has_targets: bool) -> Result<Rules> {
        let delays = [self.delay.is_some(), self.delay_by_distance.is_some(), self.logp.is_some()];
        ensure!(
            delays.iter().filter(|&&is_given| is_given).count() <= 1,
            "--delay, --delay-by-distance and --logp each set the delay; give one of them"
        );
        ensure!(
            self.busy.is_none() || self.logp.is_none(),
            "--busy and --logp both set the busy time; give one of them"
        );
        let timed = |model| Ok(Rules::Timed(model, self.settings()));
        let has_times = self.busy.is_some() || delays.contains(&true) || self.tick.is_some();
        let chosen = self.model.unwrap_or((!has_times).then_some(Model::Telephone));
        let Some(model) = chosen else { return timed(TimedModel::Postal) };
        ensure!(
            !has_times,
            "every call takes one round in the {model} model; link times need --model postal"
        );
        match model {
            _ if !has_targets && !self.directed => Ok(Rules::Plain(model)),
            Model::Telephone => timed(TimedModel::Telephone),
            Model::OpenLine if !self.directed => timed(TimedModel::OpenLine),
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
}
