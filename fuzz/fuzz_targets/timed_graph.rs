//! No graph file may make its links' times, the choice of a tick, or a first pass on them panic or hang. The last byte
//! picks the times.

#![no_main]

use std::time::Duration;

use libfuzzer_sys::fuzz_target;
use phonetree::formats::{
    LinkSettings, LinkTime, ReadOptions, ReportFormat, Tick, TimedFile, TimedReport, read,
};
use phonetree::schedule::timed::{TimedModel, TimedProblem};
use phonetree::{Draft, Effort, Error, Options, Search, Vertex};

/// Larger graphs only make each run slower.
const MOST_VERTICES: usize = 1000;

fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_last() else { return };
    let Ok(network) = read(bytes.to_vec(), &ReadOptions::default().with_links()) else { return };
    if network.graph.vertex_count() > MOST_VERTICES {
        return;
    }
    let names: Vec<&str> = network.links.iter().flat_map(|links| links.attribute_names()).collect();
    let time = |place: u8| match names.get(usize::from(place)) {
        Some(&name) => LinkTime::Attribute(name.into()),
        None if place == 3 => LinkTime::Distance { km_per_unit: 200.0 },
        None => LinkTime::Fixed(0.25),
    };
    let mut settings = LinkSettings::default();
    settings.busy = time(choice / 4 % 4);
    settings.delay = time(choice % 4);
    settings.is_directed = choice & 16 != 0;
    settings.tick = Tick::new(0.001).filter(|_| choice & 32 != 0);
    let Ok(measured) = network.measured(&settings) else { return };

    let problem = TimedProblem::broadcast(TimedModel::Postal, [Vertex::new(0)]);
    let options =
        Options::default().with_search(Search::default().with_effort(Effort::Timed(Duration::ZERO)));
    let (wired, solution) = match Draft::new(measured).solve(&problem, &options, &|_| {}) {
        Ok(solved) => solved,
        Err(Error::Bug(what)) => panic!("{what}"),
        Err(_) => return,
    };
    let mut saved = Vec::new();
    TimedReport::new(&network, &wired, &problem, &solution).write(ReportFormat::Json, &mut saved).unwrap();
    phonetree::check_timed(&TimedFile::read(saved, &network).unwrap()).unwrap();
});
