use std::fmt;

use phonetree_diagnostics::text::quoted;
use phonetree_graph::Vertex;

use super::WiringError;
use crate::{Link, Links, Network};

const EARTH_RADIUS_KM: f64 = 6371.0;
const MOST_ATTRIBUTES_LISTED: usize = 12;

/// How times by distance are rounded. Five digits are more than coordinates on a sphere are good for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Distances {
    /// To five digits, or to a thousandth of a unit where that is finer.
    FiveDigits,
    /// To a thousandth of a unit, in a schedule file that names no `digits`.
    Thousandths,
}

impl Distances {
    fn round(self, time: f64) -> f64 {
        if self == Self::FiveDigits && time < 10.0 {
            return format!("{time:.4e}").parse().expect("that is a number");
        }
        (time * 1000.0).round() / 1000.0
    }
}

/// Where one of a link's two times comes from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum LinkTime {
    /// It is the same for all.
    Fixed(f64),
    /// An edge attribute or column; see [`Links::attribute_names`].
    Attribute(String),
    /// The great-circle distance between the ends' longitudes and latitudes, to five digits or more.
    Distance {
        /// The speed: 200 gives milliseconds in glass fibre.
        km_per_unit: f64,
    },
}

impl From<f64> for LinkTime {
    fn from(time: f64) -> Self {
        Self::Fixed(time)
    }
}

impl From<&str> for LinkTime {
    fn from(attribute: &str) -> Self {
        Self::Attribute(attribute.into())
    }
}

impl fmt::Display for LinkTime {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(time) => write!(formatter, "{time}"),
            Self::Attribute(name) => formatter.write_str(&quoted(name)),
            Self::Distance { km_per_unit } => write!(formatter, "1 for {km_per_unit} km"),
        }
    }
}

impl LinkTime {
    /// The time of each link, or just one if it is fixed. A loop needs none. `role` is its name in errors.
    pub(super) fn on(
        &self,
        network: &Network,
        links: &Links,
        role: &str,
        distances: Distances,
    ) -> Result<Vec<f64>, WiringError> {
        let name = |vertex: Vertex| quoted(&network.captions()(vertex));
        let edge = |link: &Link| format!("the edge from {} to {}", name(link.from), name(link.to));
        let each = |time: &dyn Fn(usize, &Link) -> Result<f64, String>| -> Result<Vec<f64>, WiringError> {
            let unless_loop = |(place, link): (usize, &Link)| {
                if link.from == link.to { Ok(0.0) } else { time(place, link) }
            };
            links.links.iter().enumerate().map(unless_loop).collect::<Result<_, _>>().map_err(WiringError)
        };
        match *self {
            Self::Fixed(time) if time.is_finite() && time >= 0.0 => Ok(vec![time.abs()]),
            Self::Fixed(time) => Err(WiringError(format!("the {role} is {time}; give a number, 0 or more"))),
            Self::Attribute(ref attribute) => {
                // A header may be in capitals, but two that differ only so must be told apart.
                let alike: Vec<&str> =
                    links.attribute_names().filter(|name| name.eq_ignore_ascii_case(attribute)).collect();
                let values = links
                    .attribute(if let [only] = alike[..] { only } else { attribute })
                    .unwrap_or_default();
                each(&|place, link| match values.get(place).copied().flatten() {
                    Some(time) if time >= 0.0 => Ok(time.abs()),
                    Some(time) => Err(format!(
                        "{} has {time} for {}, but a {role} cannot be negative; {}",
                        edge(link),
                        quoted(attribute),
                        listing(links)
                    )),
                    None => Err(format!(
                        "{} has no number for {}, its {role}; {}",
                        edge(link),
                        quoted(attribute),
                        listing(links)
                    )),
                })
            }
            Self::Distance { km_per_unit } => each(&|_, link| {
                let locate = |end: Vertex| {
                    let is_on_earth = |&[east, north]: &[f64; 2]| east.abs() <= 360.0 && north.abs() <= 90.0;
                    links.coordinates.get(end.index()).copied().flatten().filter(is_on_earth).ok_or_else(|| {
                        format!(
                            "{} has no length, as {} has no longitude and latitude in degrees; add them, or name an attribute; {}",
                            edge(link),
                            name(end),
                            listing(links)
                        )
                    })
                };
                let time = kilometres(locate(link.from)?, locate(link.to)?) / km_per_unit;
                let rounded = distances.round(time);
                let is_sound = km_per_unit > 0.0 && rounded.is_finite();
                is_sound
                    .then_some(rounded)
                    .ok_or_else(|| format!("the speed is {km_per_unit}; give a number of km above 0"))
            }),
        }
    }
}

fn listing(links: &Links) -> String {
    let names: Vec<String> = links.attribute_names().take(MOST_ATTRIBUTES_LISTED).map(quoted).collect();
    match links.attributes.len() - names.len() {
        _ if names.is_empty() => "no edge has a numeric attribute, so give a number".into(),
        0 => format!("the numeric attributes are {}", names.join(", ")),
        more => format!("the numeric attributes are {} and {more} more", names.join(", ")),
    }
}

/// The haversine formula. `libm` rounds alike everywhere, so a schedule file checks on any machine.
fn kilometres(from: [f64; 2], to: [f64; 2]) -> f64 {
    let haversine = |degrees: f64| (1.0 - libm::cos(degrees.to_radians())) / 2.0;
    let narrowing = libm::cos(from[1].to_radians()) * libm::cos(to[1].to_radians());
    let chord = haversine(to[1] - from[1]) + narrowing * haversine(to[0] - from[0]);
    2.0 * EARTH_RADIUS_KM * libm::asin(chord.clamp(0.0, 1.0).sqrt())
}
