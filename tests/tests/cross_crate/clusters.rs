//! A cluster from its parts: copies of one machine, and the ranks of one job.

use std::io::Write;
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;
use phonetree::formats::{Quantity, ReportFormat};
use phonetree::{Answer, Failure, FailureKind, Request, Task};

use crate::written;

/// Two GPUs share each of two adapters, and a third adapter is near none.
const MACHINE: &str = "\tGPU0\tGPU1\tGPU2\tGPU3\tNIC0\tNIC1\tNIC2\tCPU Affinity
GPU0\t X \tNV4\tNV4\tNV4\tPXB\tSYS\tNODE\t0-7
GPU1\tNV4\t X \tNV4\tNV4\tPXB\tSYS\tNODE\t0-7
GPU2\tNV4\tNV4\t X \tNV4\tSYS\tPXB\tSYS\t8-15
GPU3\tNV4\tNV4\tNV4\t X \tSYS\tPXB\tSYS\t8-15
GPU 0: NVIDIA A100-SXM4-40GB
GPU 1: NVIDIA A100-SXM4-40GB
GPU 2: NVIDIA A100-SXM4-40GB
GPU 3: NVIDIA A100-SXM4-40GB
";
const TREE: &str = "SwitchName=a Nodes=n[08-10]\nSwitchName=b Nodes=n[11-13]\nSwitchName=top Switches=a,b\n";

/// The answer's file checks without any setting.
fn solve(graph: &str, set: impl FnOnce(&mut Request)) -> Result<Answer, Failure> {
    let mut request = Request::default();
    (request.size, request.chunks) = (Quantity::parse("120MB"), Some(1));
    (request.latency, request.time_limit) = (Some("0ns".into()), Some(Duration::ZERO));
    set(&mut request);
    let answer = request.solve(request.read(graph.into())?)?;
    let finding =
        Request::default().check(graph.into(), written(&answer, ReportFormat::Json).into()).unwrap();
    assert!(finding.is_verified() && finding.time() == answer.time());
    Ok(answer)
}

fn three_machines(request: &mut Request) {
    (request.task, request.nodes, request.network) = (Task::AllReduce, Some(3), Quantity::parse("80Gbps"));
}

#[test]
fn the_bound_of_a_cluster_sees_the_adapters_that_its_gpus_share() {
    // Each machine sends 2 × 2/3 of 120 MB, over adapters of 10 GB/s.
    for (adapters, nanoseconds) in [(None, 8e6), (Some(1), 16e6), (Some(4), 4e6)] {
        let answer = solve(MACHINE, |request| {
            three_machines(request);
            request.adapters = adapters;
        });
        let answer = answer.unwrap();
        let figures = answer.collective().unwrap();
        assert_eq!((figures.ranks.len(), figures.bound_for_any_chunks.round()), (12, nanoseconds));
        let factor = figures.bus_bandwidth.unwrap() / figures.algorithm_bandwidth.unwrap();
        assert!((factor - 2.0 * 11.0 / 12.0).abs() < 1e-9);
    }
}

#[test]
fn a_cluster_asks_for_what_its_file_does_not_say() {
    let refusal = |graph, set: fn(&mut Request)| solve(graph, set).unwrap_err().to_string();
    assert!(refusal(include_str!("../../../examples/gpus.txt"), three_machines).contains("`adapters`"));
    assert!(refusal(MACHINE, |request| request.nodes = Some(2)).contains("`network`"));
    assert!(refusal(MACHINE, |request| request.network = Quantity::parse("1GB/s")).contains("`nodes`"));
    assert!(
        refusal(MACHINE, |request| (request.nodes, request.network) =
            (Some(u32::MAX), Quantity::parse("1GB/s")))
        .contains("32768")
    );
}

fn job(lists: &[&str], hostfile: Option<&str>) -> Result<Answer, Failure> {
    solve(TREE, |request| {
        request.bandwidth = Some("1GB/s".into());
        request.ranks = lists.iter().map(|&list| list.into()).collect();
        request.ranks_file = hostfile.map(Vec::from);
    })
}

#[test]
fn ranks_are_named_in_their_order_by_lists_patterns_or_a_hostfile() {
    let hostfile = "\u{feff}# job 7\r\nn12 slots=4\r\nn12\r\n\r\nn08:2\r\nn09 # spare\r\n";
    for answer in [job(&["n[12,08-09]"], None), job(&["n12", "n0*"], None), job(&[], Some(hostfile))] {
        let answer = answer.unwrap();
        assert_eq!(
            (answer.sources(), &*written(&answer, ReportFormat::Hostfile)),
            (vec!["n12"], "n12\nn08\nn09\n")
        );
    }
    for (lists, kind) in
        [(["n08", "m*"], FailureKind::UnknownVertex), (["n08", "n[1-"], FailureKind::Request)]
    {
        assert_eq!(job(&lists, None).unwrap_err().kind, kind);
    }
    assert!(job(&["n08,n09,n08"], None).unwrap_err().to_string().contains("twice"));
    assert!(job(&["n08,top"], None).unwrap_err().to_string().contains("no rank"));
}

#[test]
fn a_host_that_is_left_out_passes_nothing_on() {
    let line = "from,to,bandwidth\na,b,1GB/s\nb,c,1GB/s\n";
    assert_eq!(
        solve(line, |request| request.ranks = vec!["a,c".into()]).unwrap_err().kind,
        FailureKind::Unreachable
    );
}

#[test]
fn a_machine_stands_for_all_its_ranks() {
    let answer = solve(MACHINE, |request| {
        three_machines(request);
        (request.task, request.sources) = (Task::Broadcast, vec!["node0/GPU1".into()]);
        request.ranks = vec!["node[2,0]".into()];
    });
    assert_eq!(written(&answer.unwrap(), ReportFormat::Hostfile), "node2\n".repeat(4) + &"node0\n".repeat(4));
}

fn in_each_host(request: &mut Request) {
    (request.task, request.node) = (Task::AllReduce, Some(MACHINE.into()));
    request.bandwidth = Some("20GB/s".into());
}

#[test]
fn a_machine_takes_the_place_of_each_host_and_its_adapters_share_the_hosts_link() {
    let answer = solve(TREE, |request| {
        in_each_host(request);
        request.ranks = vec!["n[08-10]".into()];
    });
    let figures = answer.as_ref().unwrap().collective().unwrap();
    assert_eq!((&*figures.ranks[5], figures.bound_for_any_chunks.round()), ("n09/GPU1", 8e6));
}

#[test]
fn the_rate_of_the_network_caps_an_adapter_that_several_ranks_share() {
    let answer = solve(TREE, |request| {
        in_each_host(request);
        (request.ranks, request.network) = (vec!["n[08-10]".into()], Quantity::parse("5GB/s"));
    });
    assert_eq!(answer.unwrap().collective().unwrap().bound_for_any_chunks.round(), 16e6);
}

#[test]
fn an_adapter_takes_the_cable_of_its_name() {
    let fabric = include_str!("../../files/defaults/fabric-2-adapters-a-host.txt");
    for (legend, is_second_used) in
        [("NIC0: mlx5_1\nNIC1: mlx5_0\n", true), ("NIC0: mlx5_7\nNIC1: mlx5_0\n", false)]
    {
        let node = format!("{MACHINE}{legend}");
        let answer =
            solve(fabric, |request| (request.task, request.node) = (Task::AllReduce, Some(node.into())));
        let text = written(&answer.unwrap(), ReportFormat::Csv);
        let takes = |adapter, leaf| text.lines().any(|line| line.contains(adapter) && line.contains(leaf));
        assert!(takes("mlx5_0", "leaf01") && text.contains("mlx5_1") == is_second_used, "{text}");
        assert_eq!(text.contains("leaf02"), is_second_used);
    }
}

#[test]
fn a_host_on_two_rails_gives_each_to_one_adapter() {
    let rails = "from,to\na,sw0\nb,sw0\na,sw1\nb,sw1\n";
    let answer = solve(rails, |request| {
        in_each_host(request);
        request.switches = vec!["sw*".into()];
    });
    let answer = answer.unwrap();
    let mut ways: Vec<String> = answer
        .calls()
        .map(|call| call.via.join(" "))
        .filter(|via| via.starts_with("a/") && via.contains("sw"))
        .collect();
    ways.sort();
    ways.dedup();
    assert_eq!(ways, ["a/NIC0 sw0 b/NIC0", "a/NIC1 sw1 b/NIC1"]);
}

#[test]
fn the_adapters_of_a_dump_of_nccl_go_to_the_gpus_nearest_to_them() {
    let gpu = |number| {
        format!(
            r#"<pci busid="g{number}"><gpu dev="{number}" sm="80" rank="{number}"><nvlink target="s" count="12" tclass="0x068000"/></gpu></pci>"#
        )
    };
    let nic = |number| format!(r#"<pci busid="n{number}"><nic><net name="mlx5_{number}"/></nic></pci>"#);
    let dump = format!(
        r#"<system version="1"><cpu numaid="0"><pci busid="b">{}{}</pci>{}</cpu><cpu numaid="1">{}{}</cpu></system>"#,
        gpu(0),
        nic(0),
        nic(1),
        gpu(1),
        nic(2)
    );
    let answer = solve(&dump, three_machines).unwrap();
    let text = written(&answer, ReportFormat::Text);
    assert!(text.contains("2 × 10 GB/s") && text.contains("mlx5_2") && !text.contains("mlx5_1"), "{text}");
}

#[test]
fn a_large_cluster_keeps_its_machines_and_its_network_at_work_together() {
    let answer = solve(MACHINE, |request| {
        (request.task, request.nodes, request.network) =
            (Task::AllReduce, Some(65), Quantity::parse("400Gbps"));
        (request.latency, request.size) = (Some("1us".into()), Quantity::parse("1GB"));
    });
    let answer = answer.unwrap();
    assert!(answer.time() < 1.03 * answer.collective().unwrap().bound_for_any_chunks, "{}", answer.verdict());
}

#[test]
fn every_link_that_ties_is_named() {
    // All that a sends passes the first two links, and all that c gets the last. The one to b has room to spare.
    let tree = "from,to,bandwidth\na,sw0,1GB/s\nsw0,sw1,1GB/s\nsw1,b,2GB/s\nsw1,c,1GB/s\n";
    let answer = solve(tree, |request| request.switches = vec!["sw*".into()]).unwrap();
    let mut links = answer.collective().unwrap().limiting_links.clone();
    links.sort();
    assert_eq!(links, [["a", "sw0"], ["sw0", "sw1"], ["sw1", "c"]]);
    assert!(written(&answer, ReportFormat::Text).contains("2 more links are as tight"));
}

#[test]
fn ranks_out_of_reach_are_left_out_of_a_job_too() {
    let apart = "from,to,bandwidth\na,b,1GB/s\nc,d,1GB/s\n";
    let answer =
        solve(apart, |request| (request.ranks, request.reachable_only) = (vec!["b,c,a".into()], true));
    assert_eq!(answer.unwrap().collective().unwrap().ranks, ["b", "a"]);
}

#[test]
fn the_informed_of_a_large_cluster_nearly_double_with_each_call() {
    let leaves: String = (0..128).map(|leaf| format!("SwitchName=s{leaf} Nodes=r{leaf}n[1-8]\n")).collect();
    let tree = leaves + "SwitchName=top Switches=s[0-127]\n";
    let answer = solve(&tree, |request| request.bandwidth = Some("120GB/s".into())).unwrap();
    // A call takes 1 ms, and 1,024 ranks need ten in a row.
    assert!((10e6..12e6).contains(&answer.time()), "{}", answer.time());
}

#[test]
fn a_schedule_file_checks_however_other_tools_saved_it() {
    let answer = solve(MACHINE, three_machines).unwrap();
    let json: serde_json::Value = serde_json::from_str(&written(&answer, ReportFormat::Json)).unwrap();
    // The keys are now in the order of the alphabet, so the calls come before the format.
    let pretty = format!("{json:#}");
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(pretty.as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    let utf16 = format!("\u{feff}{pretty}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let fenced = format!("\u{feff}```json\r\n{}\r\n```\r\n", pretty.replace('\n', "\r\n"));

    let check = |file: Vec<u8>| Request::default().check(MACHINE.into(), file);
    for file in [json.to_string().into(), gzip.clone(), utf16, fenced.into()] {
        assert_eq!(check(file).unwrap().time(), answer.time());
    }
    let stray = written(&answer, ReportFormat::Json)
        .replace("\n  ]", ",\u{feff}{\"from\": 0, \"to\": 0, \"start\": 0}]");
    assert!(check(stray.into()).unwrap_err().to_string().contains("byte-order mark"));
    assert!(check(gzip[..gzip.len() / 2].to_vec()).unwrap_err().to_string().contains("cut short"));
}

#[test]
fn an_all_to_all_on_a_tree_of_switches_keeps_in_step() {
    let leaves: String = (0..4).map(|leaf| format!("SwitchName=s{leaf} Nodes=r{leaf}n[1-30]\n")).collect();
    let answer = solve(&(leaves + "SwitchName=top Switches=s[0-3]\n"), |request| {
        (request.task, request.bandwidth, request.latency) =
            (Task::AllToAll, Some("25GB/s".into()), Some("1us".into()));
    });
    let answer = answer.unwrap();
    assert!(answer.time() < 1.03 * answer.lower_bound(), "{}", answer.verdict());
}

#[test]
fn one_machine_has_no_hostfile() {
    let refusal = solve(MACHINE, |request| request.format = Some(ReportFormat::Hostfile)).unwrap_err();
    assert!(refusal.to_string().contains("names no host"), "{refusal}");
}
