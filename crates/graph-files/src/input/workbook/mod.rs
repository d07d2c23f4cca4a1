//! An .xlsx workbook. Each sheet becomes delimited text, a row a line, and is read as any table is.

#[cfg(feature = "xlsx")]
mod cells;
#[cfg(feature = "xlsx")]
mod sheets;

use phonetree_diagnostics::text::quoted;
use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};
#[cfg(feature = "xlsx")]
use sheets::sheets;

use super::table::vocabulary;
use crate::{Cause, ReadError};

pub(crate) const SEPARATOR: u8 = b'\t';

struct Sheet {
    name: String,
    is_hidden: bool,
    text: String,
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") && memchr::memmem::rfind(bytes, b"xl/workbook.xml").is_some()
}

#[cfg(not(feature = "xlsx"))]
fn sheets(_bytes: &[u8]) -> Result<Vec<Sheet>, ReadError> {
    Err(Cause::Malformed
        .error("this build reads no workbooks; save the sheet as CSV, or enable the feature `xlsx`"))
}

/// Reads the sheet called `wanted`, or else the only one that `read` accepts. Besides its result, `read`
/// says whether the sheet is convincing; the others count only if none is. Also returns a note on the choice.
pub(crate) fn read_one_sheet<T>(
    bytes: &[u8],
    wanted: Option<&str>,
    read: impl Fn(&str) -> Result<(T, bool), ReadError>,
) -> Result<(T, Option<Diagnostic>), ReadError> {
    let mut sheets = sheets(bytes)?;
    let all_names = names(sheets.iter());
    sheets.retain(|sheet| match wanted {
        Some(name) => sheet.name.to_lowercase() == name.to_lowercase(),
        None => !sheet.is_hidden && !sheet.text.is_empty(),
    });
    if let (Some(name), []) = (wanted, &sheets[..]) {
        return Err(
            Cause::Inconsistent.error(format!("there is no sheet {}; there are {all_names}", quoted(name)))
        );
    }
    let has_choice = sheets.len() > 1;
    // A damaged table of links must not make way for the table of nodes beside it.
    if sheets.iter().any(is_named_for_links) {
        sheets.retain(is_named_for_links);
    }

    let mut accepted = Vec::new();
    let mut first_error = None;
    for sheet in &sheets {
        match read(&sheet.text) {
            Ok((result, is_convincing)) => accepted.push((sheet, result, is_convincing)),
            Err(error) => {
                first_error = first_error.or(Some(error.within(format!("sheet {}", quoted(&sheet.name)))));
            }
        }
    }
    if sheets.len() > 1
        && (first_error.is_some() || accepted.iter().any(|&(.., is_convincing)| is_convincing))
    {
        accepted.retain(|&(.., is_convincing)| is_convincing);
    }
    if accepted.len() > 1 {
        let candidates = names(accepted.iter().map(|&(sheet, ..)| sheet));
        return Err(Cause::Ambiguous.error(diagnostic!(
            "the sheets ",
            candidates,
            " could each be meant; choose one with ",
            Setting::Sheet
        )));
    }
    match (accepted.pop(), first_error) {
        (Some((sheet, result, _)), _) => {
            let note = diagnostic!(
                "the sheet ",
                quoted(&sheet.name),
                " is read; ",
                Setting::Sheet,
                " chooses another of ",
                all_names
            );
            Ok((result, has_choice.then_some(note)))
        }
        (None, Some(error)) if has_choice => {
            Err(error.advising(diagnostic!(Setting::Sheet, " chooses among ", all_names)))
        }
        (None, Some(error)) => Err(error),
        (None, None) => Err(Cause::Empty.error("the workbook is empty")),
    }
}

fn is_named_for_links(sheet: &Sheet) -> bool {
    vocabulary::is_links(&sheet.name)
}

fn names<'a>(sheets: impl Iterator<Item = &'a Sheet>) -> String {
    sheets.map(|sheet| quoted(&sheet.name)).collect::<Vec<_>>().join(", ")
}
