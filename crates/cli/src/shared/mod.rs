//! The steps between a network and an answer that the command and the Python package both take.
//!
//! They print nothing. What a user should be told goes to the network's notes, and errors do not name the graph's file.

mod answer;
mod examine;
mod export;
mod finding;
mod question;
mod rules;
mod times;

pub use answer::{Answer, Setting};
pub use examine::{Examined, Rejected, examine};
pub use export::Export;
pub use finding::Finding;
pub use question::{Posed, Question, Unsolved};
pub use rules::{LinkFlags, MODELS, Rules, model_name};
pub use times::{Range, Times};

pub use crate::files::{separator, write_to};
pub use crate::flags::report_format;
pub use crate::interrupt::GRACE;
