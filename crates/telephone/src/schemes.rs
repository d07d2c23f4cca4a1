//! The small schemes that the algorithms are made of, with their times.

use phonetree_graph::{Forest, Vertex};

/// Lemma 4.4: a tree takes at most its height plus its other leaves.
pub(crate) fn tree_time(forest: &Forest) -> u64 {
    forest.shapes().iter().map(|shape| u64::from(shape.height + shape.leaves - 1)).max().unwrap_or(0)
}

/// Doubles inside a clique whose first `informed` members are in the forest, in ⌈log(size / informed)⌉ rounds.
pub(crate) fn double_in_clique(forest: &mut Forest, members: &[Vertex], informed: usize) {
    for place in informed..members.len() {
        // So many were informed before the round in which this member is called.
        let stride = informed << (place / informed).ilog2();
        forest.attach(members[place], members[place - stride]);
    }
}

/// The Fibonacci method (§6.2): every member of a clique calls the next ones in line in the two rounds
/// after it is informed. Member 0 starts. Returns the caller and the round of members `1..=others`.
///
/// # Guarantee
/// Lemma 6.4: member i is informed by round ⌈1.441 log i⌉ + 2.
///
/// ```
/// assert_eq!(phonetree_telephone::fibonacci_calls(4), [(0, 1), (0, 2), (1, 2), (1, 3)]);
/// ```
pub fn fibonacci_calls(others: usize) -> Vec<(usize, u32)> {
    let mut calls = Vec::with_capacity(others);
    // How many were informed three rounds, two rounds and one round ago.
    let mut informed = [0, 0, 1];
    let mut round = 0;
    while calls.len() < others {
        round += 1;
        let still_to_call = others - calls.len();
        calls.extend((informed[0]..informed[2]).map(|caller| (caller, round)).take(still_to_call));
        informed = [informed[1], informed[2], calls.len() + 1];
    }
    calls
}

/// Lemma 6.4's bound on the round of member `place`.
pub(crate) fn fibonacci_time(place: usize) -> u64 {
    /// 1 / log₂ φ, rounded up.
    const ROUNDS_PER_DOUBLING: f64 = 1.441;
    if place == 0 { 0 } else { (ROUNDS_PER_DOUBLING * (place as f64).log2()).ceil() as u64 + 2 }
}
