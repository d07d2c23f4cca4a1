//! What a Rust program does in the place of the command.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::time::Duration;

use anyhow::Result;
use clap::Parser;
use phonetree::families::generate;
use phonetree::formats::{
    GraphFormat, ReadOptions, SavedSchedule, read_assignment, write_graph, write_table,
};

use super::UNAVAILABLE;
use crate::bench::question::Question;

#[derive(Parser)]
#[command(no_binary_name = true)]
enum Call {
    Solve(Flags),
    Times(Flags),
    Compare(Flags),
    Assign(Flags),
    Check {
        graph: String,
        schedule: String,
    },
    Generate {
        family: String,
        parameters: Vec<f64>,
        #[arg(long, default_value = "edgelist")]
        format: String,
    },
}

#[derive(clap::Args)]
struct Flags {
    file: String,
    #[arg(long)]
    time_limit: Option<u64>,
    #[command(flatten)]
    question: Question,
}

impl Flags {
    fn request(&self) -> Result<phonetree::Request> {
        let mut request = self.question.request()?;
        request.time_limit = self.time_limit.map(Duration::from_secs);
        Ok(request)
    }
}

/// Does what the command's `words` say, and writes the file `output`.
pub(super) fn call(words: &[String]) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, File::create("output")?);
    match Call::try_parse_from(words)? {
        Call::Solve(flags) => {
            let request = flags.request()?;
            let answer = request.solve(request.read(fs::read(&flags.file)?)?)?;
            answer.write(request.format.unwrap_or_default(), &mut out)?;
        }
        Call::Times(flags) => {
            let request = flags.request()?;
            let networks = request.read_each(fs::read(&flags.file)?)?;
            if networks.len() > 1 {
                std::process::exit(UNAVAILABLE);
            }
            for network in networks {
                request.times(network?)?.write_json(&mut out)?;
            }
        }
        Call::Check { graph, schedule } => {
            let schedule = SavedSchedule::read(File::open(schedule)?)?;
            let finding = phonetree::Request::default().check_saved(fs::read(graph)?, schedule)?;
            write!(out, "{}", finding.json())?;
        }
        Call::Assign(flags) => assign(fs::read(&flags.file)?, &mut out)?,
        Call::Generate { family, parameters, format } => {
            let format = GraphFormat::ALL.iter().copied().find(|known| known.name() == format);
            write_graph(
                &generate(&family, &parameters, 0)?.graph,
                format.expect("the cases name formats"),
                &mut out,
            )?;
        }
        Call::Compare(_) => std::process::exit(UNAVAILABLE),
    }
    Ok(out.flush()?)
}

fn assign(file: Vec<u8>, out: &mut impl Write) -> Result<()> {
    let input = read_assignment(file, &ReadOptions::default())?;
    let schedule = phonetree::assign(&input)?;
    let rows = schedule.turns().map(|(round, call)| {
        let [round, weight, done] =
            [round, call.weight, round + call.weight].map(|number| number.to_string());
        [
            input.servers.id(call.server.into()).into(),
            input.customers.id(call.customer.into()).into(),
            round,
            weight,
            done,
        ]
    });
    Ok(write_table(["server", "customer", "round", "weight", "done"], rows, out)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::everything::cases;

    #[test]
    fn the_words_of_each_case_are_understood() {
        for case in cases::all() {
            Call::try_parse_from(case.words(8)).unwrap_or_else(|error| panic!("{}: {error}", case.name));
        }
    }
}
