//! What stands in front of the APIs: routing, authorisation, quotas, latency and faults.

mod batch;
mod control;
mod faults;
mod limits;
mod multipart;
mod pipeline;
mod populate;
mod router;
mod shared;

pub use router::answer;
pub use shared::Gateway;
