//! The flags that several commands share, and the job and configuration files that lie under them.

mod approval;
mod config_file;
mod connect;
mod features;
mod guards;
mod import;
mod job_file;
mod lifecycle;
mod overlay;
mod picks;
mod reading;
mod rules;
mod sandbox;
mod sheets;
mod toml_file;

pub use self::{
    connect::{ConnectArgs, domain_name},
    features::{Asked, FeatureArgs},
    guards::GuardArgs,
    import::ImportArgs,
    picks::{PickArgs, addresses},
    reading::ReadingArgs,
    sandbox::SandboxSetting,
};
