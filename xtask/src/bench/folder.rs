//! The instances in a folder of the user's, with what its `reference.csv` says of them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use phonetree::{Request, Task};
use serde::Deserialize;

use super::instance::{Instance, Known, collective_request, postal_request};
use super::{Arguments, named};

/// A row of the reference. Which columns it needs depends on the kind of instance.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Reference {
    name: String,
    group: Option<String>,
    /// The group, if there is no such column. Link times of the kind `directed` have a row for each direction.
    kind: Option<String>,
    task: Option<String>,
    source: Option<String>,
    chunks: Option<u32>,
    size: Option<f64>,
    /// For an all-to-all, the time of the best flow.
    #[serde(alias = "fluid_ns")]
    lower: Option<f64>,
    upper: Option<f64>,
    published: Option<f64>,
}

impl Reference {
    fn known(&self) -> Known {
        Known { bound: self.lower, length: self.upper, published: self.published }
    }
}

pub(super) fn instances(arguments: &Arguments, folder: &Path, question: &Request) -> Result<Vec<Instance>> {
    let path = arguments.reference.clone().unwrap_or_else(|| folder.join("reference.csv"));
    let references = || {
        let rows = csv::Reader::from_path(&path).and_then(|mut reader| reader.deserialize().collect());
        rows.with_context(|| path.display().to_string())
    };
    if arguments.postal || arguments.collectives {
        let rows: Vec<Reference> = references()?;
        let listed = |row: &Reference| listed(arguments, folder, row).with_context(|| row.name.clone());
        return rows.iter().map(listed).collect();
    }

    let rows = if arguments.reference.is_some() || path.exists() { references()? } else { Vec::new() };
    let by_name: BTreeMap<&str, &Reference> = rows.iter().map(|row| (&*row.name, row)).collect();
    // A folder's own reference is for telephone broadcast, and says nothing of another question.
    let applies = arguments.reference.is_some() || arguments.question.is_telephone_broadcast();
    let mut instances = Vec::new();
    for file in files_under(folder)?.into_iter().filter(|file| *file != path) {
        let file_name = file.file_name().unwrap_or_default().to_string_lossy();
        let unzipped = file_name.trim_end_matches(".gz");
        let name = unzipped.rsplit_once('.').map_or(unzipped, |(stem, _)| stem);
        let subfolder =
            file.parent().and_then(|parent| parent.strip_prefix(folder).ok()?.iter().next()?.to_str());
        let row = by_name.get(name);
        let group = row.and_then(|row| row.group.as_deref()).or(subfolder).unwrap_or("other");
        if arguments.wants(group) {
            let mut request = question.clone();
            request.reading = request.reading.with_file_name(&*file_name);
            (request.undirected, request.reachable_only) = (true, true);
            let known = row.filter(|_| applies).map(|row| row.known()).unwrap_or_default();
            instances
                .push(Instance { known, ..Instance::new(group, name.into(), fs::read(&file)?, request) });
        }
    }
    Ok(instances)
}

/// The table `NAME.csv` of link times or of a fabric, and perhaps `NAME.targets`.
fn listed(arguments: &Arguments, folder: &Path, row: &Reference) -> Result<Instance> {
    let path = |extension: &str| folder.join(format!("{}.{extension}", row.name));
    let table = fs::read_to_string(path("csv"))?;
    let mut request;
    if arguments.postal {
        request = postal_request(row.source.as_ref().context("it needs a `source`")?);
        request.directed = row.kind.as_deref() == Some("directed");
        request.targets_file = path("targets").exists().then(|| fs::read(path("targets"))).transpose()?;
    } else {
        let task = row.task.as_ref().map_or(Ok(Task::AllToAll), |task| named(Task::ALL, task))?;
        request = collective_request(
            task,
            row.size.context("it needs a `size`")?,
            row.chunks,
            table.contains("sw"),
        );
        request.sources.extend(row.source.clone());
        request.directed = row.task.is_some();
    }
    let group = row.group.as_ref().or(row.kind.as_ref()).map_or("other", String::as_str);
    Ok(Instance { known: row.known(), ..Instance::new(group, row.name.clone(), table, request) })
}

fn files_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut pending = vec![folder.to_owned()];
    let mut files = Vec::new();
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(&folder).with_context(|| folder.display().to_string())? {
            let path = entry?.path();
            if path.is_dir() {
                pending.push(path);
            } else {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
