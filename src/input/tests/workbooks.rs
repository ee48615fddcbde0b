use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::*;

fn workbook(sheets: &[(&str, &[&[&str]])]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        workbook
            .add_worksheet()
            .set_name(*name)
            .unwrap()
            .write_row_matrix(0, 0, rows.iter().map(|row| row.to_vec()))
            .unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn cells_read_as_the_sheet_shows_them() -> Result<()> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 0, "Workers")?.write_row(
        2,
        1,
        [
            "Email",
            "Employee ID",
            "Termination Date",
            "admin",
            "org_unit",
        ],
    )?;
    sheet
        .write_column(3, 1, ["a", "b", "c"])?
        .write(3, 2, 10045.0)?
        .write(3, 4, false)?
        .write(5, 2, 1.2345678901234568e17)?;
    sheet.write_with_format(4, 2, 41, &Format::new().set_num_format("0000"))?;
    sheet.write_with_format(
        4,
        3,
        ExcelDateTime::from_ymd(2020, 3, 4)?,
        &Format::new().set_num_format("mm/dd/yyyy"),
    )?;
    sheet.merge_range(3, 5, 4, 5, "/Sales", &Format::new())?;
    let input = read_text(workbook.save_to_buffer()?);
    assert_eq!(
        printed(&input),
        "email,org_unit,admin,employee_id,person_status\na,/Sales,false,10045,\nb,/Sales,,0041,left\n"
    );
    assert_faults(&input, &[(6, "rounded")]);
    assert_eq!(
        printed(&read_again(&input, &Options::default())),
        printed(&input)
    );
    Ok(())
}

#[test]
fn a_sheet_for_each_kind_is_one_import() {
    let input = read_text(workbook(&[
        ("Notes", &[&["Fill me in"]]),
        ("People", &[&["email"], &["a"]]),
        ("Lists", &[&["group"], &["g"]]),
    ]));
    assert_eq!(printed(&input), "email\na\n\ngroup\ng\n");
    assert!(
        input.desired.place(1).ends_with("list.csv[Lists]:2")
            && input.warnings[0].contains("[Notes]")
    );
}

#[test]
fn two_sheets_of_one_kind_need_a_choice() {
    let bytes = workbook(&[
        ("Old", &[&["email"], &["a"]]),
        ("New", &[&["email"], &["b"]]),
    ]);
    let sheet = |name: &str| Options {
        sheet: vec![name.into()],
        ..Options::default()
    };
    assert!(refusal(read_with(&bytes, &Options::default())).contains("--sheet"));
    assert!(refusal(read_with(&bytes, &sheet("Next"))).contains(r#""Old", "New""#));
    assert_eq!(
        printed(&read_with(&bytes, &sheet("new")).unwrap()),
        "email\nb\n"
    );
}

#[test]
fn people_under_a_lost_header_are_a_list_without_rows() {
    let year_5: &[&[&str]] = &[&["email", "last_name"], &["a", "Ash"]];
    let input = read_text(workbook(&[
        ("Year 5", year_5),
        ("Year 6", &[&["b", "Bell"]]),
        ("Notes", &[&["Hello"]]),
    ]));
    let sources = &input.desired.sources;
    assert!(
        sources.len() == 2
            && sources[1].name.ends_with("[Year 6]")
            && input.desired.rows.len() == 1
    );
}
