//! From a file's links and attributes to a [`Wiring`] in whole ticks.

mod targets;
mod tick;
mod times;

use phonetree_schedule::Task;
use phonetree_schedule::timed::{Link, TimedModel, TimedProblem, Wiring};
pub use targets::read_targets;
use tick::Decimal;
pub use tick::Tick;
pub use times::LinkTime;

use crate::error::counted;
use crate::{Links, Network};

/// How the links of a file get their times and directions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkSettings {
    /// How long a call occupies the caller.
    pub busy: LinkTime,
    /// How long after its start the callee knows.
    pub delay: LinkTime,
    /// The tick, to which times are rounded up; `None` for the largest that makes them all whole.
    pub tick: Option<Tick>,
    /// Whether links lead only the way that the file says. A row of a plain table then leads from its first end.
    pub is_directed: bool,
}

impl Default for LinkSettings {
    /// The telephone model's.
    fn default() -> Self {
        Self { busy: LinkTime::Fixed(1.0), delay: LinkTime::Fixed(1.0), tick: None, is_directed: false }
    }
}

/// A network's links with their times.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wired {
    /// The links.
    pub wiring: Wiring,
    /// The length of their ticks.
    pub tick: Tick,
    /// How they were made.
    pub settings: LinkSettings,
    /// What was rounded or ignored.
    pub notes: Vec<String>,
}

impl Wired {
    /// The targets, directions and times, as the words that follow the sources in a sentence about `problem`.
    pub fn describe(&self, problem: &TimedProblem) -> String {
        let mut words = String::new();
        if let Some(targets) = &problem.targets {
            let way = if problem.task == Task::Convergecast { "from" } else { "to" };
            words += &format!(" {way} {}", counted(targets.len(), "target"));
        }
        if self.settings.is_directed {
            words += ", directed";
        }
        if problem.model == TimedModel::Postal {
            words +=
                &format!("; busy {}, delay {}, tick {}", self.settings.busy, self.settings.delay, self.tick);
        }
        words
    }
}

/// Why the links have no such times. It names the edge and the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct WiringError(String);

impl Network {
    /// Gives the links their times. Directions, attributes and coordinates are there only if the network was read
    /// [`with_links`](crate::ReadOptions::with_links).
    ///
    /// # Errors
    /// When a time is missing, negative, not a number, or more than 2^32 − 1 ticks.
    ///
    /// ```
    /// use phonetree_formats::{LinkSettings, LinkTime, ReadOptions, read};
    ///
    /// let network = read(b"from,to,ms\nOslo,Bergen,2.5\n".to_vec(), &ReadOptions::default().with_links())?;
    /// let mut settings = LinkSettings::default();
    /// settings.delay = LinkTime::Attribute("ms".into());
    /// let wired = network.wired(&settings)?;
    /// assert_eq!((wired.tick.length(), wired.wiring.links()[0].delay), (0.5, 5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn wired(&self, settings: &LinkSettings) -> Result<Wired, WiringError> {
        let plain;
        let links = match &self.links {
            Some(links) => links,
            None => {
                plain = Links::new(self.graph.edges(), Some(false));
                &plain
            }
        };
        let times = [settings.busy.on(self, links, "busy time")?, settings.delay.on(self, links, "delay")?];
        let longest = Decimal::new(times.iter().flatten().copied().fold(0.0, f64::max));
        let [busy, delay]: [Vec<Decimal>; 2] =
            times.map(|times| times.into_iter().map(Decimal::new).collect());
        let tick =
            settings.tick.unwrap_or_else(|| Tick::fitting(busy.iter().chain(&delay).copied(), longest));
        if tick.count(longest).is_none() {
            return Err(WiringError(format!(
                "the longest time is more than {} ticks of {tick}; choose a longer tick",
                u32::MAX
            )));
        }

        let mut is_rounded = false;
        let mut ticks = |times: &[Decimal], place: usize| {
            // A fixed time is listed once.
            let (ticks, is_exact) = tick.count(times[place % times.len()]).expect("the longest fits");
            is_rounded |= !is_exact;
            ticks
        };
        let mut timed = Vec::with_capacity(2 * links.links.len());
        for (place, link) in links.links.iter().enumerate().filter(|(_, link)| link.from != link.to) {
            let forwards = Link::new(link.from, link.to, ticks(&busy, place), ticks(&delay, place));
            timed.push(forwards);
            if !(settings.is_directed && (link.is_directed || links.leaves_directions_open)) {
                timed.push(forwards.reversed());
            }
        }
        let listed = timed.len();
        let wiring = Wiring::new(self.graph.vertex_count(), timed);

        let mut notes = unused_notes(links, settings);
        if is_rounded {
            notes.push(format!("times are rounded up to ticks of {tick}, and the bound is for the rounded ones; --tick sets that"));
        }
        if listed > wiring.links().len() {
            let dropped = (listed - wiring.links().len()) / if settings.is_directed { 1 } else { 2 };
            let may_be_opposite = links.leaves_directions_open && !settings.is_directed;
            let cure = if may_be_opposite { "; if each row leads one way, pass --directed" } else { "" };
            notes.push(format!(
                "dropped {} that another matches or beats in both times{cure}",
                counted(dropped, "parallel link")
            ));
        }
        Ok(Wired { wiring, tick, settings: settings.clone(), notes })
    }
}

/// What the file says and the settings ignore, or the other way round.
fn unused_notes(links: &Links, settings: &LinkSettings) -> Vec<String> {
    let mut notes = Vec::new();
    let has_directions = links.links.iter().any(|link| link.is_directed);
    if has_directions && !settings.is_directed {
        notes.push("directions are ignored, so every link works both ways; --directed honours them".into());
    } else if settings.is_directed && !has_directions && !links.leaves_directions_open {
        notes.push("the file's edges have no directions, so each works both ways".into());
    }
    let is_fixed = |time: &LinkTime| matches!(time, LinkTime::Fixed(_));
    if is_fixed(&settings.busy) && is_fixed(&settings.delay) && links.attributes.contains_key("weight") {
        notes.push("weights are ignored; --delay or --busy can name `weight`".into());
    }
    notes
}
