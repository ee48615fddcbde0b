//! How slow, strict and unreliable the sandbox is.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::quirks::Quirk;

/// The default is a perfect server. Every limit is off at 0.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Conditions {
    pub read_latency_ms: u64,
    pub write_latency_ms: u64,
    /// In any 60 seconds. Batch parts count; Groups Settings calls do not.
    pub calls_per_minute: u32,
    /// New users in any second.
    pub creates_per_second: u32,
    pub org_unit_writes_per_second: u32,
    /// Licensing, Gmail, Data Transfer and Sheets keep to the rates that Google publishes.
    pub service_quotas: bool,
    /// A batch counts as up to ten.
    pub concurrent_calls: u32,
    /// The share of calls that meet a fault, from 0 to 1.
    pub fault_rate: f64,
    pub seed: u64,
    pub quirks: BTreeSet<Quirk>,
    /// How long a new user or group answers 404 or 412 on the Directory API.
    pub lag_ms: u64,
    /// 0 is Google's own: an hour, or a day for ClientLogin.
    pub token_lifetime_s: u64,
    /// The most users that the domain may hold.
    pub seats: u32,
    /// The most holders of each of these SKUs. Any other has no limit.
    pub license_seats: BTreeMap<String, usize>,
    /// The SKU of `Google-Apps` that automatic licensing gives each new user.
    pub auto_license: Option<String>,
    /// Listing these products answers 403.
    pub refused_products: Vec<String>,
    /// How long a transfer takes from its start.
    pub transfer_ms: u64,
    /// A transfer that ends under this condition has failed.
    pub transfers_fail: bool,
    /// The most mails in any 24 hours.
    pub mails_per_day: usize,
    /// Listings have short and empty pages.
    pub short_pages: bool,
    pub settings_api_off: bool,
    /// Which of `licensing`, `gmail`, `datatransfer` and `sheets` are not enabled.
    pub apis_off: Vec<String>,
    /// The OAuth scopes that the admin has granted. Empty is all of them.
    pub granted_scopes: Vec<String>,
    /// A user's mail quota is accepted and not kept.
    pub ignore_quota: bool,
    /// Everything but the controls answers 503.
    pub down: bool,
    /// The length of a stall fault. 0 is two seconds.
    pub stall_ms: u64,
}
