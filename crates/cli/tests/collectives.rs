//! The all-port model, as the command offers it.

use assert_cmd::Command;
use serde_json::Value;

const QUESTION: &str = "fabric.csv --task all-reduce --size 64MB --switches sw* --chunks 2 --time-limit 0";

/// The exit status, standard output and standard error.
fn run(words: &str, input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_phonetree"));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples"));
    let output = command.args(words.split(' ')).write_stdin(input).output().unwrap();
    let [out, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, said)
}

#[test]
fn a_saved_collective_is_checked_without_flags() {
    let (_, saved, _) = run(&format!("solve {QUESTION} --tick 1ns --format json"), "");
    let (status, verdict, _) = run("check fabric.csv - --strict", &saved);
    assert!(
        status == 0 && verdict.contains("all-port all-reduce") && verdict.contains("for 2 chunks a rank"),
        "{verdict}"
    );

    let (status, _, said) = run("check fabric.csv -", &saved.replacen(r#""chunk": 0"#, r#""chunk": 1"#, 1));
    assert_eq!(status, 1, "{said}");
}

#[test]
fn compare_adds_a_ring_and_a_tree() {
    let table: Value =
        serde_json::from_str(&run(&format!("compare {QUESTION} --format json"), "").1).unwrap();
    let rows = table["results"].as_array().unwrap();
    assert_eq!(
        rows.iter().map(|row| row["algorithm"].as_str().unwrap()).collect::<Vec<_>>(),
        ["auto", "ring", "tree"]
    );
    assert!(rows.iter().all(|row| row["rounds"].as_u64() >= table["lower_bound"].as_u64()));
}

#[test]
fn a_wrong_question_is_refused_with_its_cure() {
    let cases = [
        ("fabric.csv --task all-reduce", "--size"),
        ("fabric.csv --size 64M", "64MiB"),
        ("fabric.csv --size 1 --bandwidth 25GB", "25GB/s"),
        ("fabric.csv --size 1 --model postal", "--model all-port"),
        ("fabric.csv --size 1 --switches sw-c", "did you mean `sw-a`"),
        ("fabric.csv --size 1 --switches sw* --source sw-a", "is no rank"),
        ("fabric.csv --size 1 --switches *", "there is no rank"),
        ("fabric.csv --size 1", "`sw-a` is called like a switch"),
        ("fabric.csv --size 1 --switches= --chunks 5000", "from 1 to 4096"),
        ("fabric.csv --size 1 --format goal", "one port"),
        ("europe.csv --size 1", "--latency takes one for all links"),
    ];
    for (words, cure) in cases {
        let (status, out, said) = run(&format!("solve {words}"), "");
        assert!(status == 2 && out.is_empty() && said.contains(cure), "{words}: {said}");
    }
}

#[test]
fn a_piped_table_of_gpus_becomes_c_by_flag_or_by_file_name() {
    let table = include_str!("../../../examples/gpus.txt");
    let question = "solve - --task all-reduce --size 64MB --latency 700ns --time-limit 0";
    let (status, c, said) = run(&format!("{question} --format mpi"), table);
    assert!(status == 0 && c.starts_with("/* phonetree_allreduce"), "{said}");

    let folder = tempfile::tempdir().unwrap();
    let [plan, xml] = ["plan.c", "plan.xml"].map(|name| folder.path().join(name));
    run(&format!("{question} -o {}", plan.display()), table);
    assert_eq!(std::fs::read_to_string(plan).unwrap(), c);
    let (status, _, said) = run(&format!("{question} -o {}", xml.display()), table);
    assert!(status == 2 && !xml.exists() && said.contains("--format msccl"), "{said}");
}

#[test]
fn a_hostfile_needs_no_schedule() {
    // An all-gather on so many ranks is past the limits.
    let question = "--task all-gather --size 1GB --latency 1us --bandwidth 1GB/s --format hostfile";
    let (status, hosts, said) = run(&format!("solve - {question}"), "SwitchName=s Nodes=n[1-5000]\n");
    assert_eq!((status, hosts.lines().count(), hosts.lines().last()), (0, 5000, Some("n5000")), "{said}");
}
