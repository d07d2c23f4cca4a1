//! From a file's attributes to ticks, and format 2.

use phonetree::Model;
use phonetree::formats::{
    LinkSettings, LinkTime, Network, ReadOptions, ReportFormat, TimedFile, TimedReport, read, read_targets,
};
use phonetree::schedule::Evidence;
use phonetree::schedule::timed::TimedProblem;
use phonetree::{Options, Task, check_timed, solve_timed};
use xtask::verify::TimedCase;

use crate::{small_cases, vertices};

fn with_links(text: &str) -> Network {
    read(text.into(), &ReadOptions::default().with_links()).unwrap()
}

fn settings(busy: &str, delay: &str, is_directed: bool) -> LinkSettings {
    let time = |text: &str| text.parse().map_or(LinkTime::Attribute(text.into()), LinkTime::Fixed);
    let mut settings = LinkSettings::default();
    settings.busy = time(busy);
    settings.delay = time(delay);
    if is_directed {
        settings.rules.directions = phonetree::formats::Directions::Directed;
    }
    settings
}

#[test]
fn directed_means_what_each_file_says() {
    // Each has the edges ab and bc.
    let open = ["a b\nb c\n", "[[1, 2], [2, 3]]", "a: b\nb: c\nc:\n"];
    let one_way = [
        "a -> b\nb -> c\n",
        "digraph { a -> b -> c }",
        "# Directed graph\n1 2\n2 3\n",
        "0 1 0\n0 0 1\n0 0 0\n",
        "p sp 3 2\na 1 2 1\na 2 3 1\n",
    ];
    let two_way = [
        "a b\nb a\nb c\nc b\n",
        "a -- b\nb -- c\n",
        "graph { a -- b -- c }",
        "% sym\n1 2\n2 3\n",
        "a: b\nb: a, c\nc: b\n",
        "0 1 0\n1 0 1\n0 1 0\n",
        "3 2\n2\n1 3\n2\n",
        "3 1 2\n1 2\n2 3\n1\n",
        "p edge 3 2\ne 1 2\ne 2 3\n",
        r#"{"directed": false, "nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [{"source": 1, "target": 2}, {"source": 2, "target": 3}]}"#,
    ];
    for (texts, counts) in [(&open[..], (2, 4)), (&one_way, (2, 2)), (&two_way, (4, 4))] {
        for text in texts {
            let links = |is_directed| {
                with_links(text).wired(&settings("1", "1", is_directed)).unwrap().wiring.links().len()
            };
            assert_eq!((links(true), links(false)), counts, "{text}");
        }
    }
}

#[test]
fn a_bad_time_names_its_edge_and_the_attributes() {
    for bad in ["", "-2", "slow", "nan"] {
        let network = with_links(&format!("from,to,ms,km\na,b,1,5\nb,c,{bad},5\nc,d,1,5\n"));
        let error = network.wired(&settings("1", "ms", false)).unwrap_err().to_string();
        assert!(error.contains("from `b` to `c`") && error.ends_with("are `km`, `ms`"), "{error}");
    }
}

#[test]
fn a_parallel_link_stays_unless_another_is_as_good() {
    let wired = with_links("from,to,port,b,d\nx,y,1,1,9\nx,y,2,5,6\nx,y,3,5,7\nx,x,4,,\n")
        .wired(&settings("B", "d", false))
        .unwrap();
    let times: Vec<_> = wired.wiring.links().iter().map(|link| (link.busy, link.delay)).collect();
    assert_eq!(times, [(1, 9), (5, 6), (1, 9), (5, 6)]);
}

#[test]
fn delays_follow_the_globe() {
    let text = "graph [ node [ id 1 Longitude -0.1278 Latitude 51.5074 ] node [ id 2 Longitude -74.006 Latitude 40.7128 ] edge [ source 1 target 2 ] ]";
    let mut settings = LinkSettings::default();
    settings.delay = LinkTime::Distance { km_per_unit: 200.0 };
    let wired = with_links(text).wired(&settings).unwrap();
    // London to New York is 5,570 km.
    assert_eq!(wired.tick.show(wired.wiring.links()[0].delay.into()), "27.851");
    let flat = with_links(&text.replace("Longitude", "x").replace("Latitude", "y"));
    assert!(flat.wired(&settings).unwrap_err().to_string().contains("no longitude"));
}

#[test]
fn targets_are_ids_or_labels() {
    let network =
        with_links("graph { a [label=Oslo]; b [label=Twin]; c [label=Twin]; a -- b -- c -- \"#d\" }");
    let targets = |text: &str| read_targets(text.into(), &network, &ReadOptions::default());
    assert_eq!(targets("\u{feff}# replicas\r\nOslo\r\n\r\n \"c\" \r\n#d").unwrap(), vertices(&[0, 2, 3]));
    assert_eq!(targets("a\nTwin\n").unwrap_err().line, Some(2));
    assert!(targets("\n").is_err());
}

#[test]
fn format_2_comes_back_whatever_the_order_of_the_graph_file() {
    let mut proofs = 0;
    for (seed, case) in (0..).zip(small_cases(150, 12)) {
        let timed = TimedCase::random(&case.graph, &case.sources[..1], seed);
        let mut rows: Vec<String> = timed
            .links
            .iter()
            .enumerate()
            .map(|(cable, link)| {
                format!(
                    "v{},v{},{},{},fibre{cable}",
                    link.from,
                    link.to,
                    f64::from(link.busy) / 8.0,
                    link.delay
                )
            })
            .collect();
        if rows.is_empty() {
            continue;
        }
        let table = |rows: &[String]| with_links(&format!("from,to,b,d,cable\n{}\n", rows.join("\n")));
        let network = table(&rows);
        let wired = network.wired(&settings("b", "d", true)).unwrap();
        let task = [Task::Broadcast, Task::Convergecast][seed as usize % 2];
        let problem = TimedProblem::broadcast(Model::Postal, vertices(&[0])).with_task(task);
        let reached = problem.outward(&wired.wiring).unwrap().reach(&problem.sources);
        let problem = problem.with_targets(reached.order().iter().copied());
        let solution = solve_timed(&wired.wiring, &problem, &Options::default()).unwrap();
        proofs += usize::from(solution.lower_bound.certificate.kind() == "deductions");
        let mut bytes = Vec::new();
        TimedReport::new(&network, &wired, &problem, &solution)
            .write(ReportFormat::Json, &mut bytes)
            .unwrap();

        assert_eq!(
            phonetree::formats::SavedSchedule::from(bytes.clone()).header().kind,
            phonetree::formats::Kind::Timed
        );
        let file = TimedFile::read(bytes.clone(), &network).unwrap();
        assert_eq!((&file.problem, &file.calls), (&problem, &solution.calls));
        rows.reverse();
        let verdict = check_timed(&TimedFile::read(bytes, &table(&rows)).unwrap()).unwrap();
        assert_eq!((verdict.ticks, verdict.lower_bound.unwrap().1), (solution.ticks(), Evidence::Verified));
    }
    assert!(proofs > 10, "{proofs}");
}

#[test]
fn saved_files_of_format_2_still_pass() {
    let mut kinds = std::collections::BTreeSet::new();
    let folder = |name| std::fs::read_dir(format!("{}/saved/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    for entry in ["format-2", "rounding", "measurements", "timed-bounds"].into_iter().flat_map(folder) {
        let path = entry.unwrap().path();
        if path.extension().unwrap() == "json" {
            let network = with_links(&std::fs::read_to_string(path.with_extension("txt")).unwrap());
            let verdict =
                check_timed(&TimedFile::read(std::fs::read(&path).unwrap(), &network).unwrap()).unwrap();
            let (bound, evidence) = verdict.lower_bound.unwrap();
            assert_eq!(evidence, Evidence::Verified, "{path:?}");
            kinds.insert(bound.certificate.kind());
        }
    }
    assert_eq!(
        kinds,
        [
            "blocks",
            "counting",
            "cut",
            "deductions",
            "distance",
            "groups",
            "priced-cases",
            "prices",
            "telephone"
        ]
        .into()
    );
}
