//! Runs every transcript of the README and the manual. The commands of one page share a folder, which has `examples`.

#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// In a transcript, it stands for any lines.
const GAP: &str = "...";

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Each command, with the lines that it is said to print.
fn transcripts(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut transcripts = Vec::new();
    for block in page.split("```").skip(1).step_by(2) {
        for transcript in block.split("\n$ ").skip(1) {
            let mut lines = transcript.trim_end().lines();
            transcripts.push((lines.next().unwrap(), lines.collect()));
        }
    }
    let prompts = page.lines().filter(|line| line.trim_start().starts_with("$ ")).count();
    assert_eq!(transcripts.len(), prompts, "a prompt is indented or outside a fence, and would not run");
    transcripts
}

/// Standard output and standard error together.
fn run(command: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_phonetree")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let script = format!("exec 2>&1; {}", command.replace("cargo run --release --", "phonetree"));
    let output =
        Command::new("sh").args(["-c", &script]).env("PATH", path).current_dir(folder).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        [GAP, rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [first, rest @ ..] => {
            printed.first().is_some_and(|line| line.trim_end() == *first) && matches(rest, &printed[1..])
        }
    }
}

#[test]
fn every_transcript_is_what_the_command_prints() {
    let manual = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = manual
        .filter(|path| path.extension().is_some_and(|kind| kind == "md"))
        .chain([repository().join("README.md")]);
    let mut count = 0;
    let mut outdated = Vec::new();
    for page in pages {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(repository().join("examples"), folder.path().join("examples")).unwrap();
        for (command, expected) in transcripts(&fs::read_to_string(&page).unwrap()) {
            let printed = run(command, folder.path());
            if !matches(&expected, &printed.lines().collect::<Vec<_>>()) {
                outdated.push(format!("{}\n$ {command}\n{printed}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 20, "only {count} transcripts were found");
    assert!(outdated.is_empty(), "these now print otherwise:\n\n{}", outdated.join("\n"));
}

#[test]
fn a_gap_stands_for_any_lines_and_nothing_else_does() {
    assert!(matches(&["a", GAP, "d"], &["a", "b", "c", "d"]));
    assert!(!matches(&["a", GAP, "d"], &["a", "d", "e"]) && !matches(&["a"], &["a", "b"]));
}
