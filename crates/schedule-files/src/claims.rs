//! What a file says about its schedule, in every format.

use phonetree_graph_files::ReadError;
use phonetree_schedule::Certificate;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::ScheduleError;

/// The optional fields of a schedule file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claims {
    /// The name of the algorithm.
    pub algorithm: Option<String>,
    /// The length of the schedule.
    pub rounds: Option<u64>,
    /// A bound on the optimum.
    pub lower_bound: Option<u64>,
    /// Whether the two meet.
    pub optimal: Option<bool>,
    /// The argument for the bound.
    pub certificate: Option<Certificate>,
    /// The rounds that a theorem promises at most, and its statement.
    pub guarantee: Option<(u64, String)>,
}

/// It has a pass of its own over the file. Were it flattened into each format's fields, errors would lose their lines.
#[derive(Deserialize)]
pub(crate) struct StoredClaims {
    algorithm: Option<String>,
    rounds: Option<u64>,
    lower_bound: Option<u64>,
    optimal: Option<bool>,
    certificate: Option<serde_json::Value>,
    guarantee: Option<StoredGuarantee>,
}

#[derive(Deserialize)]
struct StoredGuarantee {
    rounds_at_most: u64,
    #[serde(default)]
    statement: String,
}

impl StoredClaims {
    pub(crate) fn read(text: &str) -> Result<Self, ReadError> {
        serde_json::from_str(text).map_err(|error| ReadError::from_json(&error))
    }

    /// The claims, and apart from them the certificate, whose kinds depend on the format.
    pub(crate) fn split<Stored: DeserializeOwned>(self) -> Result<(Claims, Option<Stored>), ScheduleError> {
        let Self { algorithm, rounds, lower_bound, optimal, certificate, guarantee } = self;
        let guarantee = guarantee.map(|guarantee| (guarantee.rounds_at_most, guarantee.statement));
        let certificate = certificate.map(serde_json::from_value).transpose();
        let certificate = certificate
            .map_err(|error| ScheduleError::Wrong(format!("the certificate is malformed: {error}")))?;
        Ok((Claims { algorithm, rounds, lower_bound, optimal, certificate: None, guarantee }, certificate))
    }
}
