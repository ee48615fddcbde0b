//! How many removals a job allows.

/// The value of `--max-leavers` or `--max-removals`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[serde(try_from = "String")]
pub enum Allowance {
    Count(usize),
    Percent(f64),
}

impl Allowance {
    pub(super) fn allows(self, count: usize, of: usize) -> bool {
        match self {
            Self::Count(most) => count <= most,
            Self::Percent(most) => most >= 100.0 || count as f64 * 100.0 <= most * of as f64,
        }
    }
}

impl std::fmt::Display for Allowance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

impl std::str::FromStr for Allowance {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = match text.trim().strip_suffix('%') {
            Some(percent) => percent
                .trim()
                .parse()
                .ok()
                .filter(|percent| (0.0..=100.0).contains(percent))
                .map(Self::Percent),
            None => text.trim().parse().ok().map(Self::Count),
        };
        parsed.ok_or("give a number such as 250, or a share such as 30%")
    }
}

impl TryFrom<String> for Allowance {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
