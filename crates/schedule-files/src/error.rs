use phonetree_graph_files::ReadError;

/// Why a schedule file could not be turned into a schedule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScheduleError {
    /// It is not a schedule file.
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    /// It is one, but names a vertex, a message or a certificate that cannot be.
    #[error("{0}")]
    Wrong(String),
}
