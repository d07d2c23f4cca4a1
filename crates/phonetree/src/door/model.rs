use std::fmt;

/// Every model that a [`Request`](crate::Request) can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AnyModel {
    /// In a round, each vertex is in at most one call, with a neighbour.
    Telephone,
    /// A call may follow a path, and the paths of a round share no vertex.
    OpenPath,
    /// A call may follow a path, and the paths of a round share no edge.
    OpenLine,
    /// A send carries one message.
    MessagePassing,
    /// Each link has a busy time and a delay, and there are no rounds.
    Postal,
    /// Each link has a latency and a bandwidth, all work at once, and the payload goes in chunks.
    AllPort,
}

impl AnyModel {
    /// Every model.
    pub const ALL: &[Self] =
        &[Self::Telephone, Self::OpenPath, Self::OpenLine, Self::MessagePassing, Self::Postal, Self::AllPort];

    /// The name used on the command line and in schedule files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Telephone => "telephone",
            Self::OpenPath => "open-path",
            Self::OpenLine => "open-line",
            Self::MessagePassing => "message-passing",
            Self::Postal => "postal",
            Self::AllPort => "all-port",
        }
    }

    /// The same model among those of one kind of problem, if that has it.
    pub(super) fn among<M: Copy + fmt::Display>(self, models: &[M]) -> Option<M> {
        models.iter().copied().find(|model| model.to_string() == self.name())
    }

    /// From the model of one kind of problem.
    pub(super) fn of(model: impl fmt::Display) -> Self {
        let name = model.to_string();
        Self::ALL.iter().copied().find(|any| any.name() == name).expect("every model is listed")
    }
}

impl fmt::Display for AnyModel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
