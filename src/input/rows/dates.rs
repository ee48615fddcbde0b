//! Dates as reports write them, for deciding whether someone has left.

use jiff::{ToSpan, civil::Date};

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

/// The dates that the text can mean, day first and month first. Both are `None` if it is no date.
fn readings(text: &str) -> [Option<Date>; 2] {
    let text = text.to_lowercase();
    let parts: Vec<&str> = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|part| !part.is_empty())
        .collect();
    let month_named = |part: &str| {
        MONTHS
            .iter()
            .position(|name| part.starts_with(name))
            .map(|at| at as i8 + 1)
    };
    let date = |year: &str, month: &str, day: &str| {
        let year = match (year.len(), year.parse::<i16>().ok()?) {
            (4, year) => year,
            (2, year) => year + if year < 70 { 2000 } else { 1900 },
            _ => return None,
        };
        // The day may run on, as in `15T09:00` or `15th`.
        let day = day
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()?;
        Date::new(
            year,
            month_named(month).or_else(|| month.parse().ok())?,
            day,
        )
        .ok()
    };
    match parts[..] {
        [packed] if packed.len() == 8 && packed.is_ascii() => {
            [date(&packed[..4], &packed[4..6], &packed[6..]); 2]
        }
        // A spreadsheet's count of days, from a cell that lost its format.
        [serial] if serial.len() == 5 => {
            let days = serial.parse::<i32>().ok();
            [days.and_then(|days| {
                jiff::civil::date(1899, 12, 30)
                    .checked_add(days.days())
                    .ok()
            }); 2]
        }
        [year, month, day, ..] if year.len() == 4 && crate::input::cells::is_digits(year) => {
            [date(year, month, day); 2]
        }
        [month, day, year, ..] if month_named(month).is_some() => [date(year, month, day); 2],
        [day, month, year, ..] if month_named(month).is_some() || text.contains('.') => {
            [date(year, month, day); 2]
        }
        [a, b, year, ..] => [date(year, b, a), date(year, a, b)],
        _ => [None; 2],
    }
}

/// How one file writes its dates.
#[derive(Clone, Copy)]
pub struct Calendar {
    today: Date,
    /// Whether the file can be day first, and whether it can be month first.
    orders: [bool; 2],
}

impl Calendar {
    /// A date such as 25/01/2026 shows the order of all the others.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut shown = [false; 2];
        for cell in cells.filter(|cell| !cell.is_empty()) {
            match readings(cell) {
                [Some(_), None] => shown[0] = true,
                [None, Some(_)] => shown[1] = true,
                _ => {}
            }
        }
        Self {
            today: jiff::ZonedDateTime::now().date(),
            orders: if shown == [false; 2] {
                [true; 2]
            } else {
                shown
            },
        }
    }

    /// Whether the last day has passed with no later hiring. The error says what is wrong with `last_day`.
    pub fn has_left(self, last_day: &str, hired: &str) -> Result<bool, &'static str> {
        // Some systems write "no date" as a word, or as zeros.
        if crate::input::cells::stands_for_nothing(last_day)
            || !last_day.contains(|c: char| c.is_alphanumeric() && c != '0')
        {
            return Ok(false);
        }
        let (last_day, hired) = (readings(last_day), readings(hired));
        let verdict = |order: usize| {
            let last_day = last_day[order].filter(|_| self.orders[order])?;
            // The first day that a database can store also means "no date".
            let is_real = last_day.year() > 1900 && last_day != jiff::civil::date(1970, 1, 1);
            Some(
                is_real
                    && last_day < self.today
                    && hired[order].is_none_or(|hired| hired <= last_day),
            )
        };
        match (verdict(0), verdict(1)) {
            (Some(a), Some(b)) if a != b => {
                Err("can be read day first or month first; write it as YYYY-MM-DD")
            }
            (a, b) => a.or(b).ok_or("is not a date; write it as YYYY-MM-DD"),
        }
    }
}
