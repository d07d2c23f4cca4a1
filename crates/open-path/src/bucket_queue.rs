//! A priority queue for small keys, most of whose items go stale before their turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The items of one key. They are put in order only once that key is the least, and the stale ones never.
struct Bucket<T> {
    unordered: Vec<T>,
    ordered: BinaryHeap<Reverse<T>>,
}

pub(crate) struct BucketQueue<T> {
    buckets: Vec<Bucket<T>>,
    /// All buckets before this are empty.
    least: usize,
}

impl<T> Default for BucketQueue<T> {
    fn default() -> Self {
        Self { buckets: Vec::new(), least: 0 }
    }
}

impl<T: Ord> BucketQueue<T> {
    pub(crate) fn push(&mut self, key: u32, item: T) {
        let key = key as usize;
        while self.buckets.len() <= key {
            self.buckets.push(Bucket { unordered: Vec::new(), ordered: BinaryHeap::new() });
        }
        self.buckets[key].unordered.push(item);
        self.least = self.least.min(key);
    }

    /// The least item of the least key, among those that are not stale. An item that is stale must stay so.
    pub(crate) fn pop(&mut self, is_stale: impl Fn(&T) -> bool) -> Option<T> {
        while let Some(Bucket { unordered, ordered }) = self.buckets.get_mut(self.least) {
            ordered.extend(unordered.drain(..).filter(|item| !is_stale(item)).map(Reverse));
            match ordered.pop() {
                Some(Reverse(item)) if !is_stale(&item) => return Some(item),
                Some(_) => {}
                None => self.least += 1,
            }
        }
        None
    }
}
