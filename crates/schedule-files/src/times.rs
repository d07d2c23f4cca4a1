//! The broadcast time from every source, with its proof.
//!
//! The proof numbers the vertices by their rows in `times`. Its lists of numbers are packed as those of a certificate are. An
//! automorphism lists each vertex's image. A tree lists each vertex's caller, by its place among that vertex's neighbours.

use std::io;

use phonetree_graph::Vertex;
use phonetree_graph_files::Cause;
use phonetree_network::Network;
use phonetree_schedule::{LowerBound, Problem, ProblemError, SourceProof, TimesProof};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::certificate::StoredCertificate;
use crate::error::ScheduleError;
use crate::fields::vertex;
use crate::header::{Kind, StoredHeader, parse};
use crate::packing::{Flaw, packed, push_number, unpacked};
use crate::saved::SavedSchedule;
use crate::write::storable;

/// What a file of times says, with its ids resolved. None of it has been checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TimesFile {
    /// How many neighbours a vertex may call in a round.
    pub calls_a_round: u32,
    /// Whether the graph's directions were set aside.
    pub is_undirected: bool,
    /// For each vertex, the lower bound and the rounds that are claimed.
    pub rows: Vec<[u32; 2]>,
    /// The same for the best source, and for the worst.
    pub extremes: [[u32; 2]; 2],
    /// Those with the shortest schedule, in order.
    pub best_sources: Vec<Vertex>,
    /// What is to prove all that.
    pub proof: TimesProof,
}

/// Any other field might be a claim that nothing checks.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: Option<u64>,
    #[serde(rename = "reading")]
    _reading: Option<u64>,
    #[serde(default)]
    undirected: bool,
    calls_a_round: Option<u32>,
    best_sources: Vec<String>,
    best: Row,
    worst: Row,
    times: Vec<Row>,
    proof: StoredProof,
}

#[derive(Deserialize)]
struct HasProof {
    proof: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Row {
    #[serde(default)]
    vertex: String,
    lower_bound: u32,
    rounds: u32,
    optimal: bool,
}

#[derive(Deserialize, Serialize)]
struct StoredProof {
    automorphisms: Vec<String>,
    sources: Vec<StoredSource>,
}

#[derive(Deserialize, Serialize)]
struct StoredSource {
    source: String,
    callers: String,
    lower_bound: u32,
    certificate: StoredCertificate,
}

/// The field `proof` of a file whose `times` has a row for each vertex of the `network`, in order.
///
/// # Errors
/// When a certificate cannot be stored.
pub fn stored_proof(network: &Network, proof: &TimesProof) -> io::Result<impl Serialize + use<>> {
    let pack = |numbers: &mut dyn Iterator<Item = usize>| {
        let mut bytes = Vec::new();
        numbers.for_each(|number| push_number(&mut bytes, number as u64));
        packed(&bytes)
    };
    let graph = &network.graph;
    let store = |SourceProof { source, callers, bound }: &SourceProof| {
        Ok(StoredSource {
            source: network.names.id(*source).into(),
            callers: pack(
                &mut graph
                    .vertices()
                    .map(|own| graph.neighbors(own).binary_search(&callers[own]).unwrap_or(0)),
            ),
            lower_bound: bound.rounds,
            certificate: storable("certificate", StoredCertificate::new(&bound.certificate, &network.names))?,
        })
    };
    Ok(StoredProof {
        automorphisms: proof
            .automorphisms
            .iter()
            .map(|images| pack(&mut images.iter().map(|image| image.index())))
            .collect(),
        sources: proof.sources.iter().map(store).collect::<io::Result<_>>()?,
    })
}

impl TimesFile {
    /// Looks the ids of a file up in this `network`.
    ///
    /// # Errors
    /// When it is no such file, has no proof, or has not one row for each vertex.
    pub fn resolve(saved: &SavedSchedule, network: &Network) -> Result<Self, ScheduleError> {
        let (text, Network { graph, names, .. }) = (saved.outline()?, network);
        StoredHeader::read(text, Kind::Plain)?;
        let what = "these times have no proof; only those of one graph in rounds have one, without directions or targets";
        parse::<HasProof>(text)?.proof.ok_or_else(|| Cause::Malformed.error(what))?;
        let stored: Stored = parse(text)?;
        let (proof, calls_a_round) = (&stored.proof, stored.calls_a_round.unwrap_or(1));
        if !(1..=Problem::MAX_CALLS_A_ROUND).contains(&calls_a_round) {
            return Err(ScheduleError::Wrong(ProblemError::CallsARound.to_string()));
        }
        let order: Vec<Vertex> =
            stored.times.iter().map(|row| vertex(names, &row.vertex, "times")).collect::<Result<_, _>>()?;
        let mut places = vec![usize::MAX; graph.vertex_count()];
        order.iter().enumerate().for_each(|(place, &own)| places[own] = place);
        if order.len() != places.len() || places.contains(&usize::MAX) {
            return Err(ScheduleError::Wrong(
                "`times` must have one row for each vertex of the graph".into(),
            ));
        }

        let in_order = |own: Vertex| {
            let mut neighbors = graph.neighbors(own).to_vec();
            neighbors.sort_unstable_by_key(|&other| places[other]);
            neighbors
        };
        let neighbors: Vec<Vec<Vertex>> = graph.vertices().map(in_order).collect();
        // For each vertex, the one that its number picks from its `choices`.
        let unpack = |text: &str, choices: &dyn Fn(Vertex, usize) -> Option<Vertex>| {
            unpacked(text, |numbers| {
                let mut chosen = order.clone();
                for &own in &order {
                    chosen[own] = choices(own, numbers.next()? as usize).ok_or(Flaw::Damaged)?;
                }
                Ok(chosen)
            })
        };
        let resolve = |own: &StoredSource| {
            let certificate = own.certificate.resolve(&|id| vertex(names, id, "certificate"))?;
            let source = vertex(names, &own.source, "proof")?;
            let caller = |callee: Vertex, place: usize| {
                if callee == source { Some(source) } else { neighbors[callee].get(place).copied() }
            };
            Ok(SourceProof {
                source,
                callers: unpack(&own.callers, &caller)?,
                bound: LowerBound::new(own.lower_bound, certificate),
            })
        };
        let automorphisms =
            proof.automorphisms.iter().map(|text| unpack(text, &|_, place| order.get(place).copied()));

        let claim = |row: &Row| {
            let wrong = || {
                ScheduleError::Wrong(format!(
                    "`optimal` is {} for {}..{} rounds",
                    row.optimal, row.lower_bound, row.rounds
                ))
            };
            (row.optimal == (row.lower_bound == row.rounds))
                .then_some([row.lower_bound, row.rounds])
                .ok_or_else(wrong)
        };
        let mut best_sources: Vec<Vertex> = stored
            .best_sources
            .iter()
            .map(|id| vertex(names, id, "best_sources"))
            .collect::<Result<_, _>>()?;
        best_sources.sort_unstable();
        Ok(Self {
            calls_a_round,
            is_undirected: stored.undirected,
            rows: places.iter().map(|&place| claim(&stored.times[place])).collect::<Result<_, _>>()?,
            extremes: [claim(&stored.best)?, claim(&stored.worst)?],
            best_sources,
            proof: TimesProof {
                automorphisms: automorphisms.collect::<Result<_, _>>()?,
                sources: proof.sources.iter().map(resolve).collect::<Result<_, ScheduleError>>()?,
            },
        })
    }
}
