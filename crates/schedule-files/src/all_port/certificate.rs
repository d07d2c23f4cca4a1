//! The all-port certificates, with ids for vertices.

use phonetree_graph::{Names, Vertex};
use phonetree_schedule::all_port::{Certificate, Crossings, Queue, Queues, Side};
use serde::{Deserialize, Serialize};

use crate::error::ScheduleError;
use crate::fields::vertex;

#[derive(Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(super) enum StoredCertificate {
    Queues {
        origins: Vec<String>,
        ends: Vec<String>,
        queues: Vec<StoredQueue>,
    },
    Crossings(StoredCrossings),
    Spreading {
        rank: String,
        #[serde(with = "StoredSide")]
        side: Side,
    },
}

#[derive(Deserialize, Serialize)]
pub(super) struct StoredQueue {
    from: String,
    to: String,
    places: u32,
}

#[derive(Deserialize, Serialize)]
pub(super) struct StoredCrossings {
    groups: Vec<Vec<String>>,
    #[serde(with = "StoredSide")]
    side: Side,
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Side", rename_all = "kebab-case")]
enum StoredSide {
    Leaving,
    Entering,
}

impl StoredCertificate {
    /// `None` for a kind that is newer than this format.
    pub(super) fn new(certificate: &Certificate, names: &Names) -> Option<Self> {
        let id = |vertex: Vertex| names.id(vertex).to_owned();
        let queue =
            |queue: &Queue| StoredQueue { from: id(queue.from), to: id(queue.to), places: queue.places };
        Some(match certificate {
            Certificate::Queues(Queues { origins, ends, queues, .. }) => Self::Queues {
                origins: ids(origins, names),
                ends: ids(ends, names),
                queues: queues.iter().map(queue).collect(),
            },
            Certificate::Crossings(crossings) => Self::Crossings(StoredCrossings::new(crossings, names)),
            Certificate::Spreading { rank, side, .. } => Self::Spreading { rank: id(*rank), side: *side },
            _ => return None,
        })
    }

    pub(super) fn resolve(&self, names: &Names) -> Result<Certificate, ScheduleError> {
        let find = |id: &str| vertex(names, id, "certificate");
        let queue = |queue: &StoredQueue| Ok(Queue::new(find(&queue.from)?, find(&queue.to)?, queue.places));
        Ok(match self {
            Self::Queues { origins, ends, queues } => Certificate::Queues(Queues::new(
                find_all(origins, names)?,
                find_all(ends, names)?,
                queues.iter().map(queue).collect::<Result<_, ScheduleError>>()?,
            )),
            Self::Crossings(crossings) => Certificate::Crossings(crossings.resolve(names)?),
            Self::Spreading { rank, side } => Certificate::spreading(find(rank)?, *side),
        })
    }
}

impl StoredCrossings {
    pub(super) fn new(crossings: &Crossings, names: &Names) -> Self {
        Self {
            groups: crossings.groups.iter().map(|group| ids(group, names)).collect(),
            side: crossings.side,
        }
    }

    pub(super) fn resolve(&self, names: &Names) -> Result<Crossings, ScheduleError> {
        let groups = self.groups.iter().map(|group| find_all(group, names)).collect::<Result<_, _>>()?;
        Ok(Crossings::new(groups, self.side))
    }
}

fn ids(vertices: &[Vertex], names: &Names) -> Vec<String> {
    vertices.iter().map(|&vertex| names.id(vertex).to_owned()).collect()
}

fn find_all(ids: &[String], names: &Names) -> Result<Vec<Vertex>, ScheduleError> {
    ids.iter().map(|id| vertex(names, id, "certificate")).collect()
}
