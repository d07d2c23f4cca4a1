use phonetree_decompose::ClassError;
use phonetree_schedule::{Namer, ProblemError};

/// Why an algorithm has no schedule to give.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No schedule exists.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// The algorithm does not apply to this graph.
    #[error(transparent)]
    Class(#[from] ClassError),
    /// A caller's separator finder returned no vertex, or one outside its cluster.
    #[error("a separator must be a non-empty set of its cluster's vertices")]
    BadSeparator,
}

impl Error {
    /// The message, with vertices named by `name`.
    pub fn describe(&self, name: Namer<'_>) -> String {
        match self {
            Self::Problem(error) => error.describe(name),
            Self::Class(error) => error.describe(name),
            Self::BadSeparator => self.to_string(),
        }
    }
}
