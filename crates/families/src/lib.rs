//! Seeded generators for the graph families of the broadcast literature.
//!
//! Every graph is connected, and the same parameters and seed give the same graph on every platform.
//! [`generate`] builds a family by name, and [`FAMILIES`] lists the names with their parameters.
//!
//! ```
//! let mesh = phonetree_families::generate("grid", &[3.0, 4.0], 0)?.graph;
//! assert_eq!((mesh.vertex_count(), mesh.edge_count()), (12, 17));
//! assert!(phonetree_families::generate("cycle", &[2.0], 0).is_err());
//! # Ok::<(), phonetree_families::FamilyError>(())
//! ```

mod catalog;
mod classic;
mod cliques;
mod interconnect;
mod planar;
mod random;
mod request;

pub use catalog::{FAMILIES, Family, Generated, generate};
pub use phonetree_graph as graph;
pub use random::shuffled;
pub use request::FamilyError;
