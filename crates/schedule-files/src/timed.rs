//! Reading format 2, which records link times, directions and targets.

use phonetree_diagnostics::text::quoted;
use phonetree_graph::{Names, Vertex};
use phonetree_graph_files::{Cause, ReadError};
use phonetree_network::{Distances, LinkSettings, LinkTime, Network, Rules, Tick, Wired};
use phonetree_schedule::Model;
use phonetree_schedule::timed::{Groups, Link, TimedCall, TimedCertificate, TimedProblem};
use serde::{Deserialize, Serialize};

use crate::calls::{PostalCall, RoundCall, StartedCall, require_none_left};
use crate::certificate::StoredCertificate;
use crate::claims::Claims;
use crate::deductions;
use crate::error::ScheduleError;
use crate::fields::{Id, find_all, vertex};
use crate::header::{Kind, StoredHeader, parse};
use crate::prices::{StoredPricedCases, StoredPrices};
use crate::saved::SavedSchedule;

/// What a schedule file of format 2 says, with its ids resolved and the links timed as it asks. None of it has been checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TimedFile {
    /// The problem that it claims to solve.
    pub problem: TimedProblem,
    /// The links.
    pub wired: Wired,
    /// The calls.
    pub calls: Vec<TimedCall>,
    /// Everything else, in ticks. The certificate is not among them.
    pub claims: Claims,
    /// The argument for the bound.
    pub certificate: Option<TimedCertificate>,
}

#[derive(Deserialize)]
#[serde(expecting = "a schedule file: an object with `model`, `task`, `sources` and `calls`")]
struct Stored<'a> {
    #[serde(borrow)]
    targets: Option<Vec<Id<'a>>>,
    busy: Option<StoredTime>,
    delay: Option<StoredTime>,
    tick: Option<f64>,
    horizon: Option<u64>,
    #[serde(borrow)]
    schedule: Option<Vec<Vec<RoundCall<'a>>>>,
    #[serde(borrow)]
    calls: Option<Vec<StartedCall<'a>>>,
}

#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "a number, the name of an attribute, or an object with `km_per_unit`")]
pub(crate) enum StoredTime {
    Fixed(f64),
    Attribute(String),
    Distance {
        km_per_unit: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        digits: Option<u8>,
    },
}

/// The only number of `digits` that times by distance may have.
const DISTANCE_DIGITS: u8 = 5;

impl StoredTime {
    /// `None` for a kind that is newer than this format.
    pub(crate) fn new(time: &LinkTime, distances: Distances) -> Option<Self> {
        let digits = (distances == Distances::FiveDigits).then_some(DISTANCE_DIGITS);
        Some(match time.clone() {
            LinkTime::Fixed(time) => Self::Fixed(time),
            LinkTime::Attribute(name) => Self::Attribute(name),
            LinkTime::Distance { km_per_unit } => Self::Distance { km_per_unit, digits },
            _ => return None,
        })
    }

    fn digits(&self) -> Option<u8> {
        if let Self::Distance { digits, .. } = self { *digits } else { None }
    }

    fn resolve(&self) -> LinkTime {
        match self {
            Self::Fixed(time) => LinkTime::Fixed(*time),
            Self::Attribute(name) => LinkTime::Attribute(name.clone()),
            Self::Distance { km_per_unit, .. } => LinkTime::Distance { km_per_unit: *km_per_unit },
        }
    }
}

#[derive(Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum StoredTimedCertificate {
    Counting,
    Distance { vertex: String },
    Blocks,
    Cut { hubs: Vec<String>, targets: Vec<String> },
    Deductions { vertices: Vec<String>, proof: String },
    Telephone { certificate: StoredCertificate },
    Prices(StoredPrices),
    PricedCases(StoredPricedCases),
    Groups { delays: Vec<u32>, grain: u32 },
}

impl StoredTimedCertificate {
    /// `None` for a kind that is newer than this format.
    pub(crate) fn new(certificate: &TimedCertificate, names: &Names) -> Option<Self> {
        let ids = |vertices: &[Vertex]| vertices.iter().map(|&vertex| names.id(vertex).to_owned()).collect();
        Some(match certificate {
            TimedCertificate::Counting => Self::Counting,
            TimedCertificate::Distance { vertex } => Self::Distance { vertex: names.id(*vertex).to_owned() },
            TimedCertificate::Blocks => Self::Blocks,
            TimedCertificate::Cut { hubs, targets } => Self::Cut { hubs: ids(hubs), targets: ids(targets) },
            TimedCertificate::Deductions { vertices, steps } => {
                Self::Deductions { vertices: ids(vertices), proof: deductions::pack(steps)? }
            }
            TimedCertificate::Prices(prices) => Self::Prices(StoredPrices::new(prices, names)),
            TimedCertificate::PricedCases(cases) => Self::PricedCases(StoredPricedCases::new(cases, names)?),
            TimedCertificate::Groups(groups) => {
                Self::Groups { delays: groups.delays.clone(), grain: groups.grain }
            }
            TimedCertificate::Telephone(inner) => {
                Self::Telephone { certificate: StoredCertificate::new(inner, names)? }
            }
            _ => return None,
        })
    }

    pub(crate) fn resolve(self, names: &Names) -> Result<TimedCertificate, ScheduleError> {
        let find = |id: &str| vertex(names, id, "certificate");
        let find_all = |ids: &[String]| ids.iter().map(|id| find(id)).collect::<Result<Vec<_>, _>>();
        Ok(match self {
            Self::Counting => TimedCertificate::Counting,
            Self::Distance { vertex } => TimedCertificate::Distance { vertex: find(&vertex)? },
            Self::Blocks => TimedCertificate::Blocks,
            Self::Cut { hubs, targets } => {
                TimedCertificate::Cut { hubs: find_all(&hubs)?, targets: find_all(&targets)? }
            }
            Self::Deductions { vertices, proof } => TimedCertificate::Deductions {
                vertices: find_all(&vertices)?,
                steps: deductions::unpack(&proof)?,
            },
            Self::Prices(prices) => TimedCertificate::Prices(prices.resolve(&find)?),
            Self::PricedCases(cases) => TimedCertificate::PricedCases(cases.resolve(&find)?),
            Self::Groups { delays, grain } => TimedCertificate::Groups(Groups::new(delays, grain)),
            Self::Telephone { certificate } => TimedCertificate::Telephone(certificate.resolve(&find)?),
        })
    }
}

impl TimedFile {
    /// Reads a schedule file of format 2, for a `network` that was read with its links.
    ///
    /// # Errors
    /// When it is no such file, names something that does not exist, or asks for times that the links lack.
    pub fn read(bytes: Vec<u8>, network: &Network) -> Result<Self, ScheduleError> {
        Self::resolve(&bytes.into(), network)
    }

    /// As [`read`](Self::read), for a file that has been streamed.
    pub fn resolve(saved: &SavedSchedule, network: &Network) -> Result<Self, ScheduleError> {
        let header = StoredHeader::read(saved.outline()?, Kind::Timed)?;
        let stored: Stored<'_> = parse(saved.outline()?)?;
        require_none_left(stored.calls.as_slice())?;
        require_none_left(stored.schedule.as_deref().unwrap_or_default())?;
        let names = &network.names;
        let (model, task, sources) = header.question(Model::has_targets, names)?;
        let mut problem = TimedProblem::broadcast(model, sources).with_task(task);
        if let Some(targets) = &stored.targets {
            problem = problem.with_targets(find_all(names, targets, "targets")?);
        }
        let wired = stored.wired(network, model, header.rules()?)?;

        let calls: Vec<TimedCall> = match (&stored.calls, &stored.schedule) {
            (Some(_), None) if problem.model == Model::Postal => saved
                .calls
                .postal(names)
                .map(|call| on_its_link(call?, names, &wired))
                .collect::<Result<_, _>>()?,
            (None, Some(_)) if problem.model != Model::Postal => {
                let rounds = saved.calls.in_rounds(names, |_, _, _| Ok(0))?;
                rounds.calls().map(|(round, call)| TimedCall::in_round(round, call)).collect()
            }
            _ => {
                return Err(Cause::Malformed
                    .error("a postal file needs `calls`, and any other a `schedule`; none has both")
                    .into());
            }
        };
        if !calls.iter().all(|call| wired.is_faithful_to(call.arrival())) {
            let what = "a call arrives after the `horizon`, up to which alone the links have their own times";
            return Err(ScheduleError::Wrong(what.into()));
        }
        let (claims, certificate) = header.claims::<StoredTimedCertificate>()?;
        let certificate = certificate.map(|stored| stored.resolve(names)).transpose()?;
        Ok(Self { problem, wired, calls, claims, certificate })
    }
}

impl Stored<'_> {
    fn wired(&self, network: &Network, model: Model, rules: Rules) -> Result<Wired, ReadError> {
        let tick = match self.tick.and_then(Tick::new) {
            Some(tick) => tick,
            None if model == Model::Postal => {
                return Err(Cause::Malformed.error("a postal file needs a `tick` above 0"));
            }
            None => Tick::ROUND,
        };
        let distances = match [&self.busy, &self.delay].into_iter().flatten().find_map(StoredTime::digits) {
            None => Distances::Thousandths,
            Some(DISTANCE_DIGITS) => Distances::FiveDigits,
            Some(_) => {
                return Err(Cause::Malformed.error(format!("`digits` must be {DISTANCE_DIGITS}, or absent")));
            }
        };
        let mut settings = LinkSettings::default();
        settings.busy = self.busy.as_ref().map_or(settings.busy, StoredTime::resolve);
        settings.delay = self.delay.as_ref().map_or_else(|| settings.busy.clone(), StoredTime::resolve);
        settings.tick = Some(tick);
        settings.distances = distances;
        settings.rules = rules;
        network.wired_as_saved(&settings, tick, self.horizon).map_err(|error| {
            Cause::Inconsistent.error(format!("the graph lacks the times that it names: {}", error.fault()))
        })
    }
}

fn on_its_link(call: PostalCall, names: &Names, wired: &Wired) -> Result<TimedCall, ScheduleError> {
    let PostalCall { from, to, start, busy } = call;
    let parallel = &wired.wiring.links()[wired.wiring.between(from, to)];
    if parallel.len() > 1 && busy.is_none() {
        return Err(ScheduleError::Wrong(format!(
            "several links lead from {} to {}, so the call must give the `busy` ticks of its own",
            quoted(names.id(from)),
            quoted(names.id(to))
        )));
    }
    // The validator reports a link that is not there.
    let link = parallel.iter().find(|link| busy.is_none_or(|busy| busy == link.busy));
    Ok(TimedCall::new(link.copied().unwrap_or(Link::new(from, to, busy.unwrap_or(0), 0)), start))
}
