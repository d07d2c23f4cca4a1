//! Gives each link its two times, or says which has none and why.

use std::fmt;

use phonetree_diagnostics::text::{counted, listed, quoted};
use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};
use phonetree_graph::Vertex;

use super::distance::kilometres;
use super::{LinkSettings, WiringError};
use crate::input::table::cell;
use crate::links::Gap;
use crate::{Link, Links, Network, Quantity, Unit};

const MOST_ATTRIBUTES_LISTED: usize = 12;

/// Where one of a link's two times comes from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum LinkTime {
    /// It is the same for all, and in the unit of the answer.
    Fixed(f64),
    /// An edge attribute or column; see [`Links::attribute_names`]. Case, spacing and a unit in its name may differ.
    Attribute(String),
    /// The great-circle distance between the ends' longitudes and latitudes, to five digits or more.
    Distance {
        /// The speed: 200 gives milliseconds in glass fibre.
        km_per_unit: f64,
    },
    /// It is the same for all, and may have a unit of its own.
    Quantity(Quantity),
}

impl LinkTime {
    /// Whether it is the same for all links.
    #[doc(hidden)]
    pub fn is_fixed(&self) -> bool {
        matches!(self, Self::Fixed(_) | Self::Quantity(_))
    }

    pub(super) fn attribute(&self) -> Option<&str> {
        if let Self::Attribute(name) = self { Some(name) } else { None }
    }
}

impl From<f64> for LinkTime {
    fn from(time: f64) -> Self {
        Self::Fixed(time)
    }
}

impl From<Quantity> for LinkTime {
    fn from(time: Quantity) -> Self {
        if time.unit.is_some() { Self::Quantity(time) } else { Self::Fixed(time.value) }
    }
}

impl From<&str> for LinkTime {
    /// A time with its unit, such as `5us`, or else the name of an attribute.
    fn from(text: &str) -> Self {
        match Quantity::parse(text) {
            Some(time) if time.unit.is_some() => Self::Quantity(time),
            _ => Self::Attribute(text.into()),
        }
    }
}

impl fmt::Display for LinkTime {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(time) => write!(formatter, "{time}"),
            Self::Quantity(time) => write!(formatter, "{time}"),
            Self::Attribute(name) => formatter.write_str(&quoted(name)),
            Self::Distance { km_per_unit } => write!(formatter, "1 for {km_per_unit} km"),
        }
    }
}

/// One of the two times, for all links.
#[derive(Clone, Debug)]
pub(super) enum Times<T> {
    Same(T),
    Each(Vec<T>),
}

impl<T: Copy> Times<T> {
    pub(super) fn at(&self, place: usize) -> T {
        match self {
            Self::Same(time) => *time,
            Self::Each(times) => times[place],
        }
    }

    pub(super) fn map<U>(self, convert: impl Fn(T) -> U) -> Times<U> {
        match self {
            Self::Same(time) => Times::Same(convert(time)),
            Self::Each(times) => Times::Each(times.into_iter().map(convert).collect()),
        }
    }

    /// The times of new links, each of which `pick` makes from one of the `items` and the present times.
    pub(super) fn for_each_of<I>(
        &self,
        items: impl Iterator<Item = I>,
        mut pick: impl FnMut(I, &[T]) -> T,
    ) -> Self {
        match self {
            Self::Same(time) => Self::Same(*time),
            Self::Each(times) => Self::Each(items.map(|item| pick(item, times)).collect()),
        }
    }

    fn retain(&mut self, is_kept: &[bool]) {
        if let Self::Each(times) = self {
            let mut is_kept = is_kept.iter();
            times.retain(|_| is_kept.next() == Some(&true));
        }
    }
}

/// The links that count, with their times in the user's unit. None is a loop, and only those that are to lead one way
/// are directed.
pub(super) struct TimedLinks {
    pub(super) links: Vec<Link>,
    pub(super) busy: Times<f64>,
    pub(super) delay: Times<f64>,
}

/// What the times are taken from, and what has been noticed in that.
pub(super) struct Timing<'a> {
    pub(super) network: &'a Network,
    pub(super) links: &'a Links,
    pub(super) settings: &'a LinkSettings,
    pub(super) notes: &'a mut Vec<Diagnostic>,
}

impl<'a> Timing<'a> {
    pub(super) fn run(mut self) -> Result<TimedLinks, WiringError> {
        let settings = self.settings;
        let busy = self.times(&settings.busy, "busy time")?;
        let mut delay = if settings.delay == settings.busy {
            busy.clone()
        } else {
            self.times(&settings.delay, "delay")?
        };
        if let (LinkTime::Attribute(name), Times::Each(delays)) = (&settings.delay, &mut delay) {
            self.doubt_zeros(name, delays);
        }

        Ok(self.keep_measured(busy, delay))
    }

    /// Leaves out the loops, and the links that have NaN for either time.
    pub(super) fn keep_measured(&mut self, mut busy: Times<f64>, mut delay: Times<f64>) -> TimedLinks {
        let Self { links, settings, .. } = *self;
        let is_timed = |place: usize| !busy.at(place).is_nan() && !delay.at(place).is_nan();
        let unmeasured: Vec<&Link> =
            self.proper_links().filter(|&(place, _)| !is_timed(place)).map(|(_, link)| link).collect();
        if let Some(first) = unmeasured.first() {
            let count = counted(unmeasured.len(), "link");
            self.notes
                .push(format!("left out {count} without a measurement, such as {}", self.edge(first)).into());
        }
        let is_kept: Vec<bool> = links
            .links
            .iter()
            .enumerate()
            .map(|(place, link)| link.from != link.to && is_timed(place))
            .collect();
        busy.retain(&is_kept);
        delay.retain(&is_kept);
        let kept = links.links.iter().zip(is_kept).filter(|&(_, is_kept)| is_kept).map(|(&link, _)| Link {
            is_directed: settings.is_directed && (link.is_directed || links.leaves_directions_open),
            ..link
        });
        TimedLinks { links: kept.collect(), busy, delay }
    }

    /// The time of each link, or NaN for one to leave out. A loop needs none. `role` is its name in errors.
    pub(super) fn times(&mut self, time: &LinkTime, role: &str) -> Result<Times<f64>, WiringError> {
        match *time {
            LinkTime::Fixed(time) | LinkTime::Quantity(Quantity { value: time, .. }) => {
                if time.is_finite() && time >= 0.0 {
                    return Ok(Times::Same(time.abs()));
                }
                Err(WiringError::new(format!("the {role} is {time}; give a number, 0 or more")))
            }
            LinkTime::Attribute(ref name) => {
                self.of_attribute(name, role, None, self.settings.unit).map(Times::Each)
            }
            LinkTime::Distance { km_per_unit } => self.by_distance(km_per_unit).map(Times::Each),
        }
    }

    /// Each link's value in the `wanted` unit. Bare numbers are in the `stated` one, if that is given.
    pub(super) fn of_attribute(
        &mut self,
        name: &str,
        role: &str,
        stated: Option<Unit>,
        wanted: Option<Unit>,
    ) -> Result<Vec<f64>, WiringError> {
        let Self { links, settings, .. } = *self;
        let (found, attribute) = links.attributes.find(name).unwrap_or_default();
        let units = attribute.units(found);
        let stated = stated.or(units.stated);
        let mut column = attribute.column(links.links.len(), links.notation, stated, wanted);
        let may_skip = column.values.iter().any(|&time| time >= 0.0);
        for (place, link) in self.proper_links() {
            let time = column.values[place];
            if time >= 0.0 {
                column.values[place] = time.abs();
                continue;
            }
            let gap = column.gaps.get(&place);
            let is_unmeasured = may_skip && matches!(gap, None | Some(Gap::Unmeasured(_)));
            if is_unmeasured && settings.skips_unmeasured {
                column.values[place] = f64::NAN;
                continue;
            }
            let error = WiringError::new(format!("{} has {}", self.edge(link), fault(time, gap, name, role)));
            let skip = diagnostic!(
                Setting::SkipUnmeasured.switched(true),
                " leaves out the links that were not measured"
            );
            return Err(match gap {
                Some(Gap::Flawed(_)) => error,
                _ if is_unmeasured => error.advising(skip).advising(listing(links)),
                _ => error.advising(listing(links)),
            });
        }

        if let Some((written, read)) = column.guess {
            let is_thousands = read >= 1000.0;
            let (what, mark) = match (is_thousands, written.contains(',')) {
                (true, _) => ("a comma between thousands", "comma"),
                (false, true) => ("a decimal comma, and not thousands", "point"),
                (false, false) => ("a decimal point, and not thousands", "comma"),
            };
            let what = format!("in {}, `{written}` is read as {read}, with {what}; ", quoted(name));
            self.notes.push(diagnostic!(what, Setting::Decimal.named(mark), " changes that"));
        }
        if let (None, Some(_), Some(bare), Some(unit)) = (stated, units.commonest, units.first_bare, wanted) {
            self.notes.push(
                format!("values of {} without a unit, such as {bare}, are read in {unit}", quoted(name))
                    .into(),
            );
        }
        Ok(column.values)
    }

    /// Among real delays, 0 is how many tools write a ping that was lost.
    fn doubt_zeros(&mut self, name: &str, delays: &mut [f64]) {
        let zeros: Vec<(usize, &Link)> =
            self.proper_links().filter(|&(place, _)| delays[place] == 0.0).collect();
        let Some(&(_, first)) = zeros.first() else { return };
        if !self.proper_links().any(|(place, _)| delays[place] > 0.0) {
            return;
        }
        if self.settings.skips_unmeasured {
            for (place, _) in zeros {
                delays[place] = f64::NAN;
            }
            return;
        }
        let others =
            if zeros.len() > 1 { format!(", and so for {} more", zeros.len() - 1) } else { String::new() };
        let what = format!(
            "{} has zero for {}, so a call on it arrives at once{others}; ",
            self.edge(first),
            quoted(name)
        );
        self.notes.push(diagnostic!(
            what,
            "if zero means not measured, pass ",
            Setting::SkipUnmeasured.switched(true)
        ));
    }

    fn by_distance(&self, km_per_unit: f64) -> Result<Vec<f64>, WiringError> {
        let mut times = vec![0.0; self.links.links.len()];
        for (place, link) in self.proper_links() {
            let locate = |end: Vertex| {
                let is_on_earth = |&[east, north]: &[f64; 2]| east.abs() <= 360.0 && north.abs() <= 90.0;
                self.links.coordinates.get(end.index()).copied().flatten().filter(is_on_earth).ok_or_else(|| {
                    let what = format!(
                        "{} has no length, as {} has no longitude and latitude in degrees; add them, or name an attribute",
                        self.edge(link),
                        self.name(end),
                    );
                    WiringError::new(what).advising(listing(self.links))
                })
            };
            times[place] =
                self.settings.distances.round(kilometres(locate(link.from)?, locate(link.to)?) / km_per_unit);
            if !(km_per_unit > 0.0 && times[place].is_finite()) {
                return Err(WiringError::new(format!(
                    "the speed is {km_per_unit}; give a number of km above 0"
                )));
            }
        }
        Ok(times)
    }

    fn name(&self, vertex: Vertex) -> String {
        quoted(&self.network.captions()(vertex))
    }

    pub(super) fn edge(&self, link: &Link) -> String {
        format!("the edge from {} to {}", self.name(link.from), self.name(link.to))
    }

    /// All but the loops, with their places.
    pub(super) fn proper_links(&self) -> impl Iterator<Item = (usize, &'a Link)> + use<'a> {
        self.links.links.iter().enumerate().filter(|(_, link)| link.from != link.to)
    }
}

/// What is wrong with a link's `time` for the attribute `name`, as the words that follow "has".
fn fault(time: f64, gap: Option<&Gap>, name: &str, role: &str) -> String {
    let name = quoted(name);
    match gap {
        None if time < 0.0 => format!("{time} for {name}, but a {role} cannot be negative"),
        None => format!("no number for {name}, its {role}"),
        Some(Gap::Flawed(why)) => format!("no number for {name}, its {role}, as {why}"),
        Some(Gap::Unmeasured(text)) => format!("no number for {name}, its {role}, but {}", quoted(text)),
        Some(Gap::Unreadable(text)) => format!(
            "no number for {name}, its {role}, but the value {}; {}",
            quoted(text),
            cell::cure_for_error(text).unwrap_or("write a number, perhaps with a unit such as ms")
        ),
    }
}

pub(super) fn listing(links: &Links) -> String {
    let names: Vec<String> = links.attribute_names().map(quoted).collect();
    if names.is_empty() {
        return "no edge has a numeric attribute, so give a number".into();
    }
    format!("the numeric attributes are {}", listed(names.iter(), MOST_ATTRIBUTES_LISTED))
}
