//! A workbook's typed values as the text that the sheet shows.

use std::borrow::Cow;

use calamine::{Data, DataRef, ExcelDateTime};

/// How many digits a number format pads to: `00000` shows the id 123 as 00123.
pub fn padded_digits(format: &str) -> usize {
    if format.len() <= 30 && format.bytes().all(|byte| byte == b'0') {
        format.len()
    } else {
        0
    }
}

/// As [`text`], without copying a shared string.
pub fn streamed_text<'a>(value: &'a DataRef, min_digits: usize) -> Cow<'a, str> {
    match value {
        DataRef::SharedString(text) => Cow::Borrowed(text),
        DataRef::String(text) => Cow::Borrowed(text),
        other => Cow::Owned(text(&other.clone().into(), min_digits).into_owned()),
    }
}

/// A whole number is padded with zeros to `min_digits`.
pub fn text(value: &Data, min_digits: usize) -> Cow<'_, str> {
    match value {
        Data::String(text) => text.into(),
        Data::Int(number) => format!("{number:0min_digits$}").into(),
        Data::Float(number) => number_text(*number, min_digits).into(),
        Data::DateTime(time) if is_calendar_date(time) => date_text(time).into(),
        other => other.to_string().into(),
    }
}

pub fn number_text(number: f64, min_digits: usize) -> String {
    // A spreadsheet keeps 15 digits. Written with an exponent, a longer id is seen to be rounded.
    if number.abs() >= 1e15 {
        return format!("{number:E}").replace('E', "E+");
    }
    if number.fract() == 0.0 {
        return format!("{:0min_digits$}", number as i64);
    }
    let to_15_digits = format!("{number:.14e}").parse().unwrap_or(number);
    to_15_digits.to_string()
}

/// Not a duration, and from 1900 to about the year 10,000.
fn is_calendar_date(time: &ExcelDateTime) -> bool {
    time.is_datetime() && (0.0..3e6).contains(&time.as_f64())
}

fn date_text(time: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    if hour == 0 && minute == 0 && second == 0 {
        date
    } else {
        format!("{date} {hour:02}:{minute:02}:{second:02}")
    }
}
