//! No schedule file of format 3 may make `check` panic or hang. The input is a graph file, a zero byte, and the file.

#![no_main]

use libfuzzer_sys::fuzz_target;
use phonetree::Request;
use phonetree::formats::{Kind, ReadOptions, SavedSchedule, read};

/// Larger graphs only make each run slower.
const MAX_VERTICES: usize = 100;

fuzz_target!(|input: &[u8]| {
    let Some(end) = input.iter().position(|&byte| byte == 0) else { return };
    let Ok(network) = read(input[..end].to_vec(), &ReadOptions::default().with_links()) else { return };
    let file = &input[end + 1..];
    let file = SavedSchedule::from(file.to_vec());
    if network.graph.vertex_count() > MAX_VERTICES || file.header().kind != Kind::AllPort {
        return;
    }
    match Request::default().check_network(network, file) {
        Ok(finding) => assert!(finding.lower_bound().is_none_or(|bound| bound <= finding.time())),
        Err(failure) => assert!(!failure.to_string().is_empty()),
    }
});
