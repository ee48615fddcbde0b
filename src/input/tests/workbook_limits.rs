//! Small Excel files that stand for huge tables. Each format is built here from the same cells.

use std::{
    fmt::Write as _,
    io::{Cursor, Write},
};

use super::{workbooks::zipped, *};

/// A cell that holds a shared string.
#[derive(Clone, Copy)]
struct SharedCell {
    row: u32,
    column: u32,
    string: u32,
}

/// The first column, from the top, with these shared strings.
fn column_of(strings: impl IntoIterator<Item = u32>) -> Vec<SharedCell> {
    let cell = |(row, string)| SharedCell {
        row,
        column: 0,
        string,
    };
    (0..).zip(strings).map(cell).collect()
}

fn xlsx(strings: &[&str], cells: &[SharedCell], after_cells: &str) -> Vec<u8> {
    let mut shared = String::from("<sst>");
    for string in strings {
        write!(shared, "<si><t>{string}</t></si>").unwrap();
    }
    shared += "</sst>";
    let mut sheet = String::from("<worksheet><sheetData>");
    for cell in cells {
        let place = rust_xlsxwriter::row_col_to_cell(cell.row, cell.column as u16);
        write!(
            sheet,
            r#"<row><c r="{place}" t="s"><v>{}</v></c></row>"#,
            cell.string
        )
        .unwrap();
    }
    write!(sheet, "</sheetData>{after_cells}</worksheet>").unwrap();
    let workbook = r#"<workbook><sheets><sheet name="A" r:id="r"/></sheets></workbook>"#;
    zipped(&[
        (
            "_rels/.rels",
            relationship("officeDocument", "xl/workbook.xml").as_bytes(),
        ),
        ("xl/workbook.xml", workbook.as_bytes()),
        (
            "xl/_rels/workbook.xml.rels",
            relationship("worksheet", "worksheets/a.xml").as_bytes(),
        ),
        ("xl/sharedStrings.xml", shared.as_bytes()),
        ("xl/worksheets/a.xml", sheet.as_bytes()),
    ])
}

fn relationship(kind: &str, target: &str) -> String {
    let kind =
        format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
    format!(
        r#"<Relationships><Relationship Id="r" Type="{kind}" Target="{target}"/></Relationships>"#
    )
}

fn xlsb(strings: &[&str], cells: &[SharedCell]) -> Vec<u8> {
    let count = strings.len() as u32;
    let mut shared = xlsb_record(0x9f, &numbers(&[count, count]));
    for string in strings {
        shared.extend(xlsb_record(0x13, &[vec![0], wide_string(string)].concat()));
    }
    let mut sheet = [xlsb_record(0x94, &[0; 16]), xlsb_record(0x91, &[])].concat();
    for cell in cells {
        sheet.extend(xlsb_record(0x00, &numbers(&[cell.row])));
        sheet.extend(xlsb_record(0x07, &numbers(&[cell.column, 0, cell.string])));
    }
    sheet.extend(xlsb_record(0x92, &[]));
    let sheet_entry = [numbers(&[0, 1]), wide_string("r"), wide_string("A")].concat();
    let workbook = [
        xlsb_record(0x9c, &sheet_entry),
        xlsb_record(0x90, &[]),
        xlsb_record(0x84, &[]),
    ];
    zipped(&[
        ("xl/workbook.bin", &workbook.concat()),
        (
            "xl/_rels/workbook.bin.rels",
            relationship("worksheet", "worksheets/a.bin").as_bytes(),
        ),
        ("xl/sharedStrings.bin", &shared),
        ("xl/worksheets/a.bin", &sheet),
    ])
}

/// The type and the length are written seven bits at a time.
fn xlsb_record(kind: usize, data: &[u8]) -> Vec<u8> {
    let mut record = Vec::new();
    for mut number in [kind, data.len()] {
        while number >= 0x80 {
            record.push(number as u8 | 0x80);
            number >>= 7;
        }
        record.push(number as u8);
    }
    record.extend(data);
    record
}

fn numbers(numbers: &[u32]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|number| number.to_le_bytes())
        .collect()
}

fn wide_string(text: &str) -> Vec<u8> {
    let mut bytes = numbers(&[text.len() as u32]);
    bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    bytes
}

fn xls(strings: &[&str], cells: &[SharedCell]) -> Vec<u8> {
    let begin = xls_record(0x0809, &[0, 6, 0, 0]);
    let end = xls_record(0x000a, &[]);
    let mut shared = xls_record(0x00fc, &[0; 8]);
    for string in strings {
        // Each string starts a Continue record, and a long one runs on into more, after a byte of flags.
        let mut start = [&(string.len() as u16).to_le_bytes()[..], &[0]].concat();
        for piece in string.as_bytes().chunks(8000) {
            shared.extend(xls_record(0x003c, &[&start, piece].concat()));
            start = vec![0];
        }
    }
    let sheet_entry = |offset: usize| {
        let state_and_name = b"\0\0\x01\0A".to_vec();
        xls_record(
            0x0085,
            &[numbers(&[offset as u32]), state_and_name].concat(),
        )
    };
    let offset = begin.len() + sheet_entry(0).len() + shared.len() + end.len();
    let mut stream = [&begin[..], &sheet_entry(offset), &shared, &end, &begin].concat();
    for cell in cells {
        let place_and_style = [cell.row as u16, cell.column as u16, 0].map(u16::to_le_bytes);
        let data = [place_and_style.concat(), numbers(&[cell.string])].concat();
        stream.extend(xls_record(0x00fd, &data));
    }
    stream.extend(end);
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook")
        .unwrap()
        .write_all(&stream)
        .unwrap();
    file.into_inner().into_inner()
}

fn xls_record(kind: u16, data: &[u8]) -> Vec<u8> {
    [
        &kind.to_le_bytes(),
        &(data.len() as u16).to_le_bytes(),
        data,
    ]
    .concat()
}

fn in_every_format(strings: &[&str], cells: &[SharedCell]) -> [(&'static str, Vec<u8>); 3] {
    [
        ("xlsx", xlsx(strings, cells, "")),
        ("xlsb", xlsb(strings, cells)),
        ("xls", xls(strings, cells)),
    ]
}

#[test]
fn shared_strings_are_read_in_every_format() {
    for (format, bytes) in in_every_format(&["a", "email", "b"], &column_of([1, 0, 2])) {
        let input = read_text(bytes);
        assert_eq!(printed(&input), "email\na\nb\n", "{format}");
        assert_eq!(input.readings()[0].encoding, format!("{format} workbook"));
    }
}

#[test]
fn a_long_string_in_many_cells_is_refused() {
    let long = "x".repeat(60_000);
    let cells = column_of(std::iter::repeat_n(2, 10_000));
    for (format, bytes) in in_every_format(&[&long[..9_000], "email", &long], &cells) {
        let message = refusal(read_with(bytes, &Options::default()));
        assert!(message.contains("512 MB of text"), "{format}: {message}");
    }
}

#[test]
fn cells_far_to_the_right_are_refused_by_their_gaps() {
    let mut cells = column_of(std::iter::repeat_n(0, 21_000));
    for cell in &mut cells[1..] {
        cell.column = 999;
    }
    for (format, bytes) in in_every_format(&["x"], &cells) {
        let message = refusal(read_with(bytes, &Options::default()));
        assert!(message.contains("20,000,000 cells"), "{format}: {message}");
    }
}

#[test]
fn one_cell_far_down_and_to_the_right_costs_no_grid() {
    let mut cells = column_of([0, 1, 1]);
    cells[2].row = 1_000_000;
    cells[2].column = 999;
    for bytes in [
        xlsx(&["email", "a"], &cells, ""),
        xlsb(&["email", "a"], &cells),
    ] {
        assert_faults(&read_text(bytes), &[(1_000_001, "no address")]);
    }
}

#[test]
fn a_long_cell_merged_down_many_rows_is_refused() {
    let mut cells = column_of(std::iter::repeat_n(0, 1_000));
    let long = SharedCell {
        row: 0,
        column: 1,
        string: 1,
    };
    cells.insert(1, long);
    let merge = r#"<mergeCells><mergeCell ref="B1:B1000"/></mergeCells>"#;
    let bytes = xlsx(&["a", &"x".repeat(1_000_000)], &cells, merge);
    assert!(refusal(read_with(bytes, &Options::default())).contains("512 MB of text"));
}

#[test]
fn a_workbook_that_must_be_measured_first_is_still_read_whole() {
    let rows = 70;
    let mut cells = Vec::new();
    for cell in column_of((0..rows).map(|row| row.min(1))) {
        let note = SharedCell {
            column: 1,
            string: 2,
            ..cell
        };
        cells.extend([cell, note]);
    }
    let input = read_text(xlsx(&["email", "a", &"x".repeat(1_000_000)], &cells, ""));
    assert_eq!(input.desired.rows.len(), rows as usize - 1);
}
