//! OpenDocument spreadsheets, streamed from their XML.
//!
//! calamine writes out every repeated row and cell of every sheet on opening, with no way to stop
//! it in time, so this format has a reader of its own.

use std::{
    borrow::Cow,
    collections::HashSet,
    io::{BufRead, BufReader, Cursor, Read},
};

use anyhow::{Context, Result};
use quick_xml::{
    escape::{resolve_xml_entity, unescape},
    events::{BytesRef, BytesStart, Event},
};

use super::{
    budget::Budget,
    grid::Grid,
    values,
    worksheet::{Wanted, Worksheet, cannot_open},
};
use crate::input::{
    formats::{archive::Archive, table::Table},
    limits,
};

const MIME_TYPE: &[u8] = b"application/vnd.oasis.opendocument.spreadsheet";

pub fn read(bytes: &[u8], wanted: Wanted, budget: &mut Budget) -> Result<Vec<Worksheet>> {
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(cannot_open)?;
    check_is_spreadsheet(&mut archive)?;
    check_has_no_password(&mut archive)?;
    let mut xml = Xml::new(open_part(&mut archive, "content.xml")?);
    let mut worksheets = Vec::new();
    let mut hidden_styles = HashSet::new();
    let mut open_style = None;
    let mut buffer = Vec::new();
    while let Some(element) = xml.next_element(&mut buffer)? {
        match element.name().as_ref() {
            "style:style" => open_style = attribute(&element, "style:name")?.map(String::from),
            "style:table-properties" if hides_table(&element)? => {
                hidden_styles.extend(open_style.take());
            }
            "table:table" => {
                // A table without a name is the cache of a link to another file.
                let Some(name) = attribute(&element, "table:name")?.map(String::from) else {
                    continue;
                };
                let style = attribute(&element, "table:style-name")?;
                let is_hidden = style.is_some_and(|style| hidden_styles.contains(style.as_ref()));
                let mut table = None;
                if wanted.includes(&name, !is_hidden) {
                    let read = read_table(&mut xml, budget);
                    table = Some(read.with_context(|| format!("sheet {name:?}"))?);
                } else {
                    xml.skip_content(&element)?;
                }
                worksheets.push(Worksheet { name, table });
            }
            _ => {}
        }
    }
    Ok(worksheets)
}

fn hides_table(properties: &BytesStart) -> Result<bool> {
    Ok(attribute(properties, "table:display")?.as_deref() == Some("false"))
}

fn open_part(archive: &mut Archive, name: &str) -> Result<impl BufRead> {
    match archive.by_name(name) {
        Ok(part) => Ok(BufReader::new(part)),
        Err(error) => Err(cannot_open(format!("{name}: {error}"))),
    }
}

/// A text document or a presentation has a `content.xml` too.
fn check_is_spreadsheet(archive: &mut Archive) -> Result<()> {
    let mut mime_type = [0; MIME_TYPE.len()];
    let read = open_part(archive, "mimetype")?.read_exact(&mut mime_type);
    if read.is_err() || mime_type != MIME_TYPE {
        return Err(cannot_open("it is another kind of OpenDocument file"));
    }
    Ok(())
}

fn check_has_no_password(archive: &mut Archive) -> Result<()> {
    let mut xml = Xml::new(open_part(archive, "META-INF/manifest.xml")?);
    let mut buffer = Vec::new();
    while let Some(element) = xml.next_element(&mut buffer)? {
        if element.name().as_ref() == "manifest:encryption-data" {
            return Err(cannot_open("it is password protected"));
        }
    }
    Ok(())
}

fn read_table(xml: &mut Xml<impl BufRead>, budget: &mut Budget) -> Result<Table> {
    let mut grid = Grid::new(budget);
    let mut row: u32 = 0;
    let mut buffer = Vec::new();
    loop {
        match xml.next_inside(&mut buffer)? {
            Event::Start(element) if element.name().as_ref() == "table:table-row" => {
                let repeats = count(&element, "table:number-rows-repeated")?;
                if repeats == 0 {
                    xml.skip_content(&element)?;
                    continue;
                }
                read_row(xml, row, &mut grid)?;
                if repeats > 1 {
                    grid.copy_row_down(row, repeats - 1)?;
                }
                row = row.saturating_add(repeats);
            }
            Event::End(end) if end.name().as_ref() == "table:table" => return grid.finish(),
            _ => {}
        }
    }
}

fn read_row(xml: &mut Xml<impl BufRead>, row: u32, grid: &mut Grid) -> Result<()> {
    let mut column: u32 = 0;
    let mut buffer = Vec::new();
    loop {
        match xml.next_inside(&mut buffer)? {
            Event::Start(cell) if is_cell(&cell) => {
                let end = column.saturating_add(count(&cell, "table:number-columns-repeated")?);
                let text = read_cell(xml, &cell)?;
                // LibreOffice pads each row, and the sheet, with thousands of empty cells.
                if !text.is_empty() {
                    for column in column..end {
                        grid.put((row, column), &text)?;
                    }
                }
                column = end;
            }
            Event::Start(other) => xml.skip_content(&other)?,
            Event::End(_) => return Ok(()),
            _ => {}
        }
    }
}

fn is_cell(element: &BytesStart) -> bool {
    matches!(
        element.name().as_ref(),
        "table:table-cell" | "table:covered-table-cell"
    )
}

/// A typed cell has its value in an attribute, and a string has it in its paragraphs.
fn read_cell(xml: &mut Xml<impl BufRead>, cell: &BytesStart) -> Result<String> {
    let mut typed_value = None;
    let mut is_string = false;
    let mut is_error = false;
    for attribute in cell.attributes().with_checks(false) {
        let attribute = attribute.map_err(cannot_open)?;
        let value = attribute.value.as_ref();
        match attribute.key.as_ref() {
            "office:value-type" | "calcext:value-type" if value == "error" => is_error = true,
            "office:value-type" => is_string = value == "string",
            key if typed_value.is_none() => typed_value = typed_text(key, value)?,
            _ => {}
        }
    }
    let is_in_paragraphs = match &typed_value {
        // A broken formula has an empty value, and shows `#REF!` or the like.
        Some(text) => is_error && text.is_empty(),
        None => is_string,
    };
    if is_in_paragraphs {
        return read_paragraphs(xml);
    }
    xml.skip_content(cell)?;
    Ok(typed_value.unwrap_or_default())
}

/// `None` if the attribute holds no value.
fn typed_text(key: &str, value: &str) -> Result<Option<String>> {
    Ok(Some(match key {
        "office:value" => values::number_text(value.parse().map_err(cannot_open)?, 0),
        "office:boolean-value" => matches!(value, "true" | "TRUE").to_string(),
        "office:string-value" | "office:date-value" | "office:time-value" => {
            unescape(value).map_err(cannot_open)?.into_owned()
        }
        _ => return Ok(None),
    }))
}

/// Reads to the end of the cell. Text past the limit is cut off, and the cell then refused as too large.
fn read_paragraphs(xml: &mut Xml<impl BufRead>) -> Result<String> {
    let mut text = String::new();
    let mut has_paragraph = false;
    let mut depth = 0;
    let mut buffer = Vec::new();
    loop {
        match xml.next_inside(&mut buffer)? {
            Event::Text(part) => text.push_str(&part.xml10_content()),
            Event::GeneralRef(reference) => push_reference(&mut text, &reference)?,
            Event::Start(comment) if comment.name().as_ref() == "office:annotation" => {
                xml.skip_content(&comment)?;
            }
            Event::Start(element) => {
                depth += 1;
                match element.name().as_ref() {
                    "text:p" if has_paragraph => text.push('\n'),
                    "text:p" => has_paragraph = true,
                    "text:line-break" => text.push('\n'),
                    "text:tab" => text.push('\t'),
                    "text:s" => {
                        let room = (limits::CELL_BYTES + 1).saturating_sub(text.len());
                        let spaces = count(&element, "text:c")? as usize;
                        text.push_str(&" ".repeat(spaces.min(room)));
                    }
                    _ => {}
                }
            }
            Event::End(_) if depth == 0 => return Ok(text),
            Event::End(_) => depth -= 1,
            _ => {}
        }
    }
}

/// `&amp;` or `&#xA0;`.
fn push_reference(text: &mut String, reference: &BytesRef) -> Result<()> {
    let name: &str = reference.as_ref();
    if let Some(entity) = resolve_xml_entity(name) {
        text.push_str(entity);
    } else if let Some(character) = reference.resolve_char_ref().map_err(cannot_open)? {
        text.push(character);
    } else {
        return Err(cannot_open(format!("&{name}; is not known")));
    }
    Ok(())
}

fn attribute<'a>(element: &'a BytesStart, name: &str) -> Result<Option<Cow<'a, str>>> {
    let Some(attribute) = element.try_get_attribute(name).map_err(cannot_open)? else {
        return Ok(None);
    };
    let value = attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0);
    value.map(Some).map_err(cannot_open)
}

/// A number of repeats, which is 1 if the attribute is absent.
fn count(element: &BytesStart, name: &str) -> Result<u32> {
    let Some(text) = attribute(element, name)? else {
        return Ok(1);
    };
    let count: u64 = text.parse().map_err(cannot_open)?;
    Ok(count.try_into().unwrap_or(u32::MAX))
}

/// A stream of XML events in which an empty element has a start and an end.
struct Xml<R>(quick_xml::Reader<R>);

impl<R: BufRead> Xml<R> {
    fn new(source: R) -> Self {
        let mut reader = quick_xml::Reader::from_reader(source);
        reader.config_mut().expand_empty_elements = true;
        Self(reader)
    }

    /// The start of the next element at any depth, or `None` at the end of the file.
    fn next_element(&mut self, buffer: &mut Vec<u8>) -> Result<Option<BytesStart<'static>>> {
        loop {
            buffer.clear();
            match self.0.read_event_into(buffer).map_err(cannot_open)? {
                Event::Start(element) => return Ok(Some(element.into_owned())),
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    /// The next event inside an open element, where the end of the file is an error.
    fn next_inside<'b>(&mut self, buffer: &'b mut Vec<u8>) -> Result<Event<'b>> {
        buffer.clear();
        match self.0.read_event_into(buffer).map_err(cannot_open)? {
            Event::Eof => Err(cannot_open("its XML is cut off")),
            event => Ok(event),
        }
    }

    /// Passes the end of an element that has just started.
    fn skip_content(&mut self, element: &BytesStart) -> Result<()> {
        let skipped = self.0.read_to_end_into(element.name(), &mut Vec::new());
        skipped.map(drop).map_err(cannot_open)
    }
}
