/// ⌈log₂ count⌉, and 0 for a count of 0: the doublings that take one informed vertex to `count`.
///
/// ```
/// assert_eq!([0, 1, 2, 3, 4, 5].map(phonetree_graph::ceil_log2), [0, 0, 1, 2, 2, 3]);
/// ```
pub fn ceil_log2(count: usize) -> u32 {
    usize::BITS - count.saturating_sub(1).leading_zeros()
}
