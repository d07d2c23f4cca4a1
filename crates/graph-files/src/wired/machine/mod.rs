//! From a file's links to the all-port model. A [`Machine`] has latencies and bandwidths, and is [`Posed`] a collective
//! once the number of chunks says how long each holds a link.

mod bandwidth;
mod cables;
mod gpu_rates;
mod posed;

pub use bandwidth::Bandwidth;
use cables::{Cable, Rows};
use phonetree_diagnostics::text::quoted;
use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};
use phonetree_graph::Vertex;
pub use posed::Posed;

use super::times::{Timing, listing};
use super::{LinkSettings, LinkTime, Samples, WiringError};
use crate::{Links, Network, Quantity, Unit};

/// How the links of a file get their latencies and bandwidths, and what is sent over them.
#[derive(Clone, Debug, PartialEq)]
#[doc(hidden)]
pub struct MachineSettings {
    pub latency: LinkTime,
    pub bandwidth: Bandwidth,
    /// That of a bandwidth's bare numbers. Without any, they are bytes in a unit of time.
    pub bandwidth_unit: Option<Unit>,
    /// For a table of `nvidia-smi`, the rates of one NVLink and of a PCIe link, in GB/s.
    pub nvlink: Option<f64>,
    pub pcie: Option<f64>,
    pub switches: Vec<Vertex>,
    /// The bytes of all chunks together.
    pub size: u64,
    /// The default is chosen for each number of chunks.
    pub tick: Option<Quantity>,
    /// These four are as in [`LinkSettings`].
    pub is_directed: bool,
    pub unit: Option<Unit>,
    pub samples: Option<Samples>,
    pub skips_unmeasured: bool,
}

/// Ranks and switches, and the latency and bandwidth of each link.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Machine {
    /// With all that was open decided: attributes have the file's names, and times are bare numbers in the `unit`.
    pub settings: MachineSettings,
    /// What was guessed, joined or left out.
    pub notes: Vec<Diagnostic>,
    vertices: usize,
    /// In the order of their ends, as a fabric's links are.
    cables: Vec<Cable>,
}

impl Network {
    /// Gives the links their latencies and bandwidths.
    ///
    /// # Errors
    /// When one is missing or makes no sense, or their units do not fit together.
    #[doc(hidden)]
    pub fn machine(&self, settings: &MachineSettings) -> Result<Machine, WiringError> {
        let links = &*self.links_or_edges();
        let mut settings = settings.clone();
        let mut notes = Vec::new();

        // 1. The attributes and the units.
        let has_bare_latencies = settings.find_latency(links)?;
        settings.find_bandwidth(links)?;
        settings.drop_unused_gpu_rates(links, &mut notes);
        let mut of_times = settings.of_times().in_one_unit(links)?;
        of_times.unit = settings.unit_of_both(of_times.unit, has_bare_latencies, &mut notes)?;
        settings.unit = of_times.unit;
        settings.latency = of_times.delay.clone();
        settings.tick = of_times.tick.map(|tick| tick.length().into());

        // 2. Each row's figures. Rows keep their directions until it is known which of them have an opposite.
        let mut timing = Timing { network: self, links, settings: &of_times, notes: &mut notes };
        let latencies = timing.times(&settings.latency, "latency")?;
        let bandwidths = settings.bandwidths(&mut timing)?;
        let mut rows = timing.keep_measured(Rows::as_busy_times(bandwidths), latencies);

        // 3. At most one link from each vertex to each.
        notes.extend(cables::settle_directions(&mut rows.links, links, settings.is_directed));
        notes.extend(rows.merge_samples(links, &mut of_times));
        settings.samples = of_times.samples;
        let cables = Rows(rows).joined(&mut notes);
        Ok(Machine { settings, notes, vertices: self.graph.vertex_count(), cables })
    }
}

impl MachineSettings {
    /// The settings by which the latency is read, as a delay is.
    fn of_times(&self) -> LinkSettings {
        LinkSettings {
            busy: LinkTime::Fixed(0.0),
            delay: self.latency.clone(),
            tick: self.tick.and_then(|tick| super::Tick::new(tick.value)),
            tick_unit: self.tick.and_then(|tick| tick.unit),
            is_directed: true,
            unit: self.unit,
            samples: self.samples,
            skips_unmeasured: self.skips_unmeasured,
            ..LinkSettings::default()
        }
    }

    /// Gives the latency's attribute the file's name for it. Returns whether its numbers state no unit.
    fn find_latency(&mut self, links: &Links) -> Result<bool, WiringError> {
        let LinkTime::Attribute(name) = &mut self.latency else {
            return Ok(matches!(self.latency, LinkTime::Fixed(_)));
        };
        let Some((found, attribute)) = links.attributes.find(name) else {
            return Err(no_attribute(links, name, Setting::Latency, "700ns"));
        };
        *name = found.to_owned();
        Ok(attribute.units(found).own().is_none())
    }

    /// The unit of time in which the bandwidths can be set beside latencies that are in `of_latencies`.
    fn unit_of_both(
        &self,
        of_latencies: Option<Unit>,
        has_bare_latencies: bool,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Option<Unit>, WiringError> {
        match (of_latencies, self.bandwidth_unit) {
            (Some(unit), Some(rate)) if unit.convert(1.0, Unit::SECOND).is_none() => {
                Err(WiringError::new(format!(
                    "a bandwidth in {rate} cannot be set beside latencies in {unit}; give those in ns or the like"
                )))
            }
            (Some(unit), Some(_)) => Ok(Some(unit)),
            // Nought is the same in any unit.
            (None, Some(_)) if self.latency == LinkTime::Fixed(0.0) && self.tick.is_none() => {
                Ok(Unit::named("ns"))
            }
            (None, Some(rate)) => {
                let what =
                    format!("nothing says what unit the times are in, so {rate} cannot be set beside them");
                Err(WiringError::new(what)
                    .advising(diagnostic!("write them as in 700ns, or name that unit with ", Setting::Unit)))
            }
            (unit, None) if has_bare_latencies => {
                let unit_of_time = unit.map_or("unit of time", Unit::name);
                notes.push(
                    format!("the bandwidths have no unit, so they are read as bytes per {unit_of_time}")
                        .into(),
                );
                Ok(unit)
            }
            (_, None) => {
                let example = match &self.bandwidth {
                    Bandwidth::Attribute(name) => quoted(&format!("{name} (GB/s)")),
                    Bandwidth::Fixed(rate) => format!("{rate}GB/s"),
                };
                let what = "the latencies have a unit, and the bandwidths have none".into();
                Err(WiringError::new(what).advising(diagnostic!(
                    "give ",
                    Setting::Bandwidth,
                    " one, as in ",
                    example
                )))
            }
        }
    }
}

/// The error for an attribute that no link has.
fn no_attribute(links: &Links, name: &str, setting: Setting, example: &str) -> WiringError {
    let cure = format!(" takes one for all links, such as {example}, or the name of an attribute");
    WiringError::new(format!("the links have no attribute {} for their {}", quoted(name), setting.name()))
        .advising(diagnostic!(setting, cure))
        .advising(listing(links))
}
