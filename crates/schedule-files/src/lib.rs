//! Reads and writes schedule files, which are JSON. Nothing here opens a file, or checks a schedule.
//!
//! A [`ScheduleFile`] is of format 1. A [`TimedFile`] is of format 2, which records link times, directions and targets.
//! An [`AllPortFile`] is of format 3. All make the same [`Claims`]. A [`TimesFile`] has the time from every source.
//! Each is resolved from a [`SavedSchedule`], which streams a file of any format.
//!
//! ```
//! use phonetree_schedule_files::ScheduleFile;
//! use phonetree_schedule_files::graph::Names;
//!
//! let json = r#"{"model": "telephone", "task": "broadcast", "sources": [0], "schedule": [[{"from": 0, "to": 1}]]}"#;
//! let file = ScheduleFile::read(json.into(), &Names::numbered(0..2))?;
//! assert_eq!((file.schedule.rounds(), file.claims.lower_bound), (1, None));
//! # Ok::<(), phonetree_schedule_files::ScheduleError>(())
//! ```
//!
#![doc = include_str!("formats.md")]

mod all_port;
mod calls;
mod certificate;
mod claims;
mod deductions;
mod error;
mod fields;
mod header;
mod outline;
mod packing;
mod plain;
mod prices;
mod refutation;
mod saved;
mod timed;
mod times;
mod write;

pub use all_port::{AllPortAnswer, AllPortFile};
pub use claims::Claims;
pub use error::ScheduleError;
pub use header::{Header, Kind};
pub use plain::ScheduleFile;
pub use saved::SavedSchedule;
pub use timed::TimedFile;
pub use times::{TimesFile, stored_proof};
pub use write::{Layout, in_rounds, write_plain, write_timed};
pub use {
    phonetree_graph as graph, phonetree_graph_files as graph_files, phonetree_network as network,
    phonetree_schedule as schedule,
};
