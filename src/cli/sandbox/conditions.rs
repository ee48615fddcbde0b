//! The flags that make the sandbox slow, strict or unreliable.

use std::collections::BTreeSet;

use clap::ValueEnum;

use crate::sandbox::{Conditions, Quirk};

#[derive(clap::Args)]
pub struct ConditionArgs {
    /// How long a read and a write take; one number sets both [alone: 150,300]
    #[arg(long, value_name = "READ_MS,WRITE_MS", value_parser = latency)]
    #[arg(num_args = 0..=1, default_missing_value = "150,300")]
    latency: Option<Latency>,
    /// Calls a minute and new users a second, with Google's other rates [alone: 2400,10]
    #[arg(long, value_name = "CALLS,CREATES", value_parser = quotas)]
    #[arg(num_args = 0..=1, default_missing_value = "2400,10")]
    quotas: Option<Quotas>,
    /// The share of calls that fail, as 0.15 or 15% [alone: 15%]
    #[arg(long, value_name = "RATE", value_parser = rate)]
    #[arg(num_args = 0..=1, default_missing_value = "15%")]
    faults: Option<f64>,
    /// Chooses which calls fail
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Behave as admins report that Google does, as in --quirks=guests,two-addresses [alone: all that let a job run]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[arg(num_args = 0..)]
    quirks: Option<Vec<Quirk>>,
    /// How long a new user or group cannot be found, as 500ms or 30s
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    lag: Option<u64>,
    /// The most users that the domain may hold
    #[arg(long, value_name = "N")]
    seats: Option<u32>,
    /// The most calls at once
    #[arg(long, value_name = "N")]
    concurrent: Option<u32>,
    /// How long a token lasts [default: an hour, or a day for ClientLogin]
    #[arg(long, value_name = "SECONDS")]
    token_lifetime: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Latency {
    read_ms: u64,
    write_ms: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Quotas {
    calls_per_minute: u32,
    creates_per_second: u32,
}

impl ConditionArgs {
    pub fn conditions(&self) -> Conditions {
        let latency = self.latency.unwrap_or_default();
        let quotas = self.quotas.unwrap_or_default();
        Conditions {
            read_latency_ms: latency.read_ms,
            write_latency_ms: latency.write_ms,
            calls_per_minute: quotas.calls_per_minute,
            creates_per_second: quotas.creates_per_second,
            org_unit_writes_per_second: if self.quotas.is_some() { 1 } else { 0 },
            service_quotas: self.quotas.is_some(),
            concurrent_calls: self.concurrent.unwrap_or_default(),
            fault_rate: self.faults.unwrap_or_default(),
            seed: self.seed,
            quirks: self.quirks(),
            lag_ms: self.lag.unwrap_or_default(),
            token_lifetime_s: self.token_lifetime.unwrap_or_default(),
            seats: self.seats.unwrap_or_default(),
            ..Conditions::default()
        }
    }

    fn quirks(&self) -> BTreeSet<Quirk> {
        let stops_jobs = [
            Quirk::DailyQuota,
            Quirk::QuotaProject,
            Quirk::GroupsForbidden,
        ];
        match self.quirks.as_deref() {
            None => BTreeSet::new(),
            Some([]) => {
                let all = Quirk::value_variants().iter().copied();
                all.filter(|quirk| !stops_jobs.contains(quirk)).collect()
            }
            Some(named) => named.iter().copied().collect(),
        }
    }
}

fn milliseconds(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a time such as 150, 150ms or 2s";
    let text = text.trim();
    if let Some(number) = text.strip_suffix("ms") {
        number.parse().map_err(|_| EXPECTED)
    } else if let Some(number) = text.strip_suffix('s') {
        let seconds: u64 = number.parse().map_err(|_| EXPECTED)?;
        seconds.checked_mul(1000).ok_or(EXPECTED)
    } else {
        text.parse().map_err(|_| EXPECTED)
    }
}

fn latency(text: &str) -> Result<Latency, &'static str> {
    let (read, write) = text.split_once(',').unwrap_or((text, text));
    Ok(Latency {
        read_ms: milliseconds(read)?,
        write_ms: milliseconds(write)?,
    })
}

fn quotas(text: &str) -> Result<Quotas, &'static str> {
    const EXPECTED: &str = "expected calls a minute and new users a second, such as 2400,10";
    let (calls, creates) = text.split_once(',').unwrap_or((text, "10"));
    Ok(Quotas {
        calls_per_minute: calls.trim().parse().map_err(|_| EXPECTED)?,
        creates_per_second: creates.trim().parse().map_err(|_| EXPECTED)?,
    })
}

fn rate(text: &str) -> Result<f64, &'static str> {
    let share = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    match share {
        Ok(share) if (0.0..=1.0).contains(&share) => Ok(share),
        _ => Err("expected a share from 0 to 1, or a percentage such as 15%"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_are_read_in_each_spelling() {
        let taking = |read_ms, write_ms| Ok(Latency { read_ms, write_ms });
        assert_eq!(latency("20ms"), taking(20, 20));
        assert_eq!(latency("150,1s"), taking(150, 1000));
        let expected = Quotas {
            calls_per_minute: 1200,
            creates_per_second: 10,
        };
        assert_eq!(quotas("1200"), Ok(expected));
        assert_eq!(rate("15%"), rate("0.15"));
        assert!(rate("15").is_err() && rate("NaN").is_err() && latency("fast").is_err());
    }
}
