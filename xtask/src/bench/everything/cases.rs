//! What is timed: each command, model, task, algorithm, reader and writer.

use phonetree::Algorithm;
use phonetree::formats::{GraphFormat, ReportFormat};

use super::inputs::Input;

/// One use of the product.
pub(super) struct Case {
    pub(super) group: &'static str,
    pub(super) name: String,
    pub(super) input: Input,
    /// The vertices or ranks of the large input.
    count: f64,
    /// The power of the count with which the input and the output grow.
    power: f64,
    /// The command and its flags, in which `{}` is the count.
    words: String,
}

impl Case {
    /// The count at which the input and the output are `scale` times as large as in the large case.
    pub(super) fn count_at(&self, scale: f64) -> u32 {
        (self.count * scale.powf(1.0 / self.power)).round() as u32
    }

    pub(super) fn words(&self, count: u32) -> Vec<String> {
        self.words.replace("{}", &count.to_string()).split(' ').map(String::from).collect()
    }

    /// Whether it writes a file that `check` takes.
    pub(super) fn is_checked(&self) -> bool {
        matches!(self.group, "model" | "collective") || self.name == "times"
    }
}

const VERTICES: f64 = 30_000.0;
const GRAPH: Input = Input::Graph("small-world {} 6 0.2", GraphFormat::EdgeList);
const POSTAL: &str = "--busy busy --delay delay";
const OVERHEAD: &str = "--switches sw* --overhead 400ns";
const COLLECTIVE: &str = "--size 48MB";

pub(super) fn all() -> Vec<Case> {
    let mut cases = Cases(Vec::new());
    cases.commands();
    cases.models();
    cases.collectives();
    cases.algorithms();
    cases.readers();
    cases.writers();
    cases.0
}

struct Cases(Vec<Case>);

impl Cases {
    fn add(
        &mut self,
        group: &'static str,
        name: &str,
        input: Input,
        (count, power): (f64, f64),
        words: &str,
    ) {
        let words = words.split_whitespace().collect::<Vec<_>>().join(" ");
        self.0.push(Case { group, name: name.into(), input, count, power, words });
    }

    /// A first pass, which is saved as JSON unless the `flags` have a format.
    fn solve(&mut self, group: &'static str, name: &str, input: Input, size: (f64, f64), flags: &str) {
        let format = if flags.contains("--format") { "" } else { "--format json" };
        self.add(group, name, input, size, &format!("solve input --time-limit 0 {flags} {format}"));
    }

    fn commands(&mut self) {
        let times = "times input --time-limit 0 --format json";
        // A pass from each vertex, and a tree for each in the proof.
        self.add("command", "times", GRAPH, (400.0, 2.0), times);
        self.add(
            "command",
            "times, tree",
            Input::Graph("random-tree {}", GraphFormat::EdgeList),
            (VERTICES, 1.0),
            times,
        );
        self.add("command", "times, many graphs", Input::Stream, (3000.0, 1.0), times);
        self.add("command", "compare", GRAPH, (3000.0, 1.0), "compare input --time-limit 0");
        self.add(
            "command",
            "compare, postal",
            Input::LinkTimes,
            (VERTICES, 1.0),
            &format!("compare input --time-limit 0 {POSTAL}"),
        );
        let flags =
            format!("compare input --time-limit 0 --task all-gather --chunks 1 --switches sw* {COLLECTIVE}");
        self.add("command", "compare, all-port", Input::FatTree, (200.0, 2.0), &flags);
        self.add("command", "assign", Input::Offers, (VERTICES, 1.0), "assign input --format csv");
        for family in ["regular {} 4", "planar {} 5", "k-tree {} 3", "preferential-attachment {} 3"] {
            self.add(
                "command",
                &format!("generate {}", family.replace("{}", "n")),
                Input::None,
                (VERTICES, 1.0),
                &format!("generate {family}"),
            );
        }
    }

    fn models(&mut self) {
        let linear = (VERTICES, 1.0);
        for model in ["telephone", "open-path", "open-line", "message-passing"] {
            for task in ["broadcast", "convergecast", "gossip"] {
                let size = match (model, task) {
                    ("message-passing", "convergecast") => continue,
                    // An all-gather has a send for each pair.
                    ("message-passing", "gossip") => (200.0, 2.0),
                    _ => linear,
                };
                self.solve(
                    "model",
                    &format!("{model} {task}"),
                    GRAPH,
                    size,
                    &format!("--model {model} --task {task}"),
                );
            }
        }
        // That method is for small graphs alone.
        self.solve("model", "gossip by matchings", GRAPH, (600.0, 1.0), "--task gossip");
        self.solve("model", "3 calls a round", GRAPH, linear, "--calls 3");
        self.solve("model", "8 pieces", GRAPH, (VERTICES / 3.0, 1.0), "--model message-passing --messages 8");
        self.solve("model", "targets", GRAPH, linear, "--targets targets");
        self.solve("model", "open-line targets", GRAPH, linear, "--model open-line --targets targets");
        self.solve("model", "directed", Input::Arcs, linear, "--directed");
        self.solve("model", "postal", Input::LinkTimes, linear, POSTAL);
        self.solve(
            "model",
            "postal convergecast",
            Input::LinkTimes,
            linear,
            &format!("{POSTAL} --task convergecast"),
        );
        self.solve(
            "model",
            "postal targets",
            Input::LinkTimes,
            linear,
            &format!("{POSTAL} --targets targets"),
        );
        self.solve("model", "postal, dense", Input::Latencies, (300.0, 2.0), "--busy 2us --delay weight");
    }

    fn collectives(&mut self) {
        let tasks = [
            ("broadcast", (1000.0, 1.0)),
            ("reduce", (1000.0, 1.0)),
            ("scatter", (1000.0, 1.0)),
            ("gather", (1000.0, 1.0)),
            ("all-gather", (200.0, 2.0)),
            ("reduce-scatter", (200.0, 2.0)),
            ("all-reduce", (200.0, 2.0)),
            ("all-to-all", (100.0, 2.0)),
        ];
        for (task, size) in tasks {
            // Left to choose, a larger question takes fewer chunks, and so would hide its growth.
            let flags = format!("--task {task} {COLLECTIVE} --chunks 1");
            let switched = format!("{flags} --switches sw*");
            self.solve("collective", &format!("{task}, expander"), Input::Expander, size, &flags);
            self.solve("collective", &format!("{task}, fat tree"), Input::FatTree, size, &switched);
            self.solve(
                "collective",
                &format!("{task}, overhead"),
                Input::FatTree,
                size,
                &format!("--task {task} {COLLECTIVE} --chunks 3 {OVERHEAD}"),
            );
        }
        for (task, size) in [("broadcast", (300.0, 1.0)), ("all-reduce", (200.0, 2.0))] {
            let flags = format!("--task {task} {COLLECTIVE} {OVERHEAD}");
            self.solve("collective", &format!("{task}, any chunks"), Input::FatTree, size, &flags);
        }
        let cluster = "--task all-reduce --chunks 1 --switches sw* --nodes {} --adapters 2 --network 200Gbps";
        self.solve(
            "collective",
            "all-reduce, machines",
            Input::Machine,
            (30.0, 2.0),
            &format!("{cluster} {COLLECTIVE}"),
        );
        self.solve(
            "collective",
            "traffic",
            Input::FatTree,
            (100.0, 2.0),
            "--traffic traffic --chunks 1 --switches sw*",
        );
    }

    fn algorithms(&mut self) {
        for &algorithm in Algorithm::ALL {
            let family = match algorithm {
                // The first has the cases above, and the second ends only at the optimum.
                Algorithm::Auto | Algorithm::Exact => continue,
                // These need a partition, and `--algorithms` times them.
                Algorithm::CliqueTree | Algorithm::CliqueTreeFibonacci => continue,
                Algorithm::Tree => "random-tree {}",
                Algorithm::Chordal => "chordal {} 5",
                Algorithm::Treewidth => "k-outerplanar {} 3",
                Algorithm::Planar => "planar {} 4",
                _ => "small-world {} 6 0.2",
            };
            let is_quadratic = matches!(algorithm, Algorithm::SwEccentricity | Algorithm::SwCombined);
            let input = Input::Graph(family, GraphFormat::EdgeList);
            self.solve(
                "algorithm",
                algorithm.name(),
                input,
                (VERTICES / if is_quadratic { 15.0 } else { 3.0 }, 1.0),
                &format!("--algorithm {algorithm}"),
            );
        }
    }

    /// Each is followed by the quickest algorithm, so that the reading is most of the time.
    fn readers(&mut self) {
        for format in GraphFormat::ALL.iter().copied().filter(|format| format.is_writable()) {
            let is_square = matches!(format, GraphFormat::Matrix | GraphFormat::Graph6);
            let size = if is_square { (1500.0, 2.0) } else { (VERTICES, 1.0) };
            self.solve(
                "reader",
                format.name(),
                Input::Graph("random-tree {}", format),
                size,
                "--algorithm tree",
            );
            self.add(
                "graph writer",
                format.name(),
                Input::None,
                size,
                &format!("generate small-world {{}} 6 0.2 --format {}", format.name()),
            );
        }
        self.solve("reader", "pings", Input::Pings, (VERTICES / 3.0, 1.0), "--busy 1ms --delay rtt");
        self.solve("reader", "slurm", Input::Slurm, (VERTICES, 1.0), "");
        self.solve("reader", "ibnetdiscover", Input::Ibnetdiscover, (3000.0, 1.0), "");
        self.solve("reader", "iblinkinfo", Input::Iblinkinfo, (3000.0, 1.0), "");
    }

    fn writers(&mut self) {
        for &format in ReportFormat::ALL {
            let name = format.name();
            let in_rounds = match format {
                ReportFormat::GraphSvg => Some(200.0),
                ReportFormat::Msccl | ReportFormat::Simgrid | ReportFormat::Hostfile => None,
                _ => Some(VERTICES),
            };
            if let Some(count) = in_rounds {
                self.solve("writer", name, GRAPH, (count, 1.0), &format!("--format {name}"));
                self.solve(
                    "writer",
                    &format!("{name}, postal"),
                    Input::LinkTimes,
                    (count, 1.0),
                    &format!("{POSTAL} --format {name}"),
                );
            }
            let (task, size) = match format {
                ReportFormat::Dot | ReportFormat::Goal | ReportFormat::Svg | ReportFormat::GraphSvg => {
                    continue;
                }
                ReportFormat::Msccl => ("all-gather", (16.0, 2.0)),
                ReportFormat::Hostfile => ("all-gather", (200.0, 1.0)),
                _ => ("all-gather", (200.0, 2.0)),
            };
            let flags = format!("--task {task} --switches sw* {COLLECTIVE} --chunks 1 --format {name}");
            self.solve("writer", &format!("{name}, all-port"), Input::FatTree, size, &flags);
        }
    }
}
