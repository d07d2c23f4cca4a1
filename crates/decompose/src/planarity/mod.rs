//! Planar embeddings: the test that finds one, and the walks that it allows.

mod embedding;
mod left_right;

pub(crate) use embedding::Embedding;
