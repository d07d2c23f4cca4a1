use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use phonetree_diagnostics::text::quoted;
use zip::ZipArchive;

use super::Sheet;
use super::cells::{Cells, MOST_BLANKS};
use crate::input::decode::inflation_limit;
use crate::{Cause, ReadError};

pub(super) fn damaged(error: impl std::fmt::Display) -> ReadError {
    Cause::Malformed
        .error(format!("the workbook is damaged or cut short ({error}); save it again, or as CSV"))
}

fn too_large(limit: u64) -> ReadError {
    Cause::TooLarge
        .error(format!("the workbook unpacks past the limit of {} MiB; save the sheet as CSV", limit >> 20))
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Sheet>, ReadError> {
    let limit = inflation_limit(bytes.len());
    check_unpacked_size(bytes, limit)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let listed = workbook.sheets_metadata().to_vec();
    let mut sheets = Vec::new();
    let mut total = 0;
    let mut blanks_left = MOST_BLANKS;
    for sheet in listed.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        // Cell by cell, since a range would fill the whole rectangle between two far cells.
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let mut table = Cells::default();
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            table.add(cell.get_position(), &text_of(cell.get_value()))?;
            if total + table.bytes() > limit {
                return Err(too_large(limit));
            }
        }
        let in_sheet = |error: ReadError| error.within(format!("sheet {}", quoted(&sheet.name)));
        let text = table.into_text(&mut blanks_left).map_err(in_sheet)?;
        total += text.len() as u64;
        sheets.push(Sheet { name: sheet.name, is_hidden: sheet.visible != SheetVisible::Visible, text });
    }
    Ok(sheets)
}

/// calamine believes the sizes that a workbook states, so they are checked first.
fn check_unpacked_size(bytes: &[u8], limit: u64) -> Result<(), ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0;
    let mut content = Vec::new();
    for place in 0..archive.len() {
        content.clear();
        archive
            .by_index(place)
            .map_err(damaged)?
            .take(limit + 1 - total)
            .read_to_end(&mut content)
            .map_err(damaged)?;
        total += content.len() as u64;
        if total > limit {
            return Err(too_large(limit));
        }
        if memchr::memmem::find_iter(&content, b"uniqueCount")
            .any(|start| first_number(&content[start..]) > limit / 8)
        {
            return Err(damaged("it counts more strings than it can hold"));
        }
    }
    Ok(())
}

fn first_number(text: &[u8]) -> u64 {
    let digits =
        text.iter().skip_while(|byte| !byte.is_ascii_digit()).take_while(|byte| byte.is_ascii_digit());
    digits.fold(0, |value: u64, digit| value.saturating_mul(10).saturating_add(u64::from(digit - b'0')))
}

fn text_of(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => text.trim().to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().to_owned()
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        // `#N/A` must not become a vertex; where it stands for an end, the empty cell is reported.
        DataRef::Error(_) | DataRef::Empty => String::new(),
    }
}
