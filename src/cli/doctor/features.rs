//! The tests of the features that have a scope, and mostly an API, of their own.

use super::findings::Findings;
use crate::{
    backend::{
        Directory,
        auth::{Area, Mode, scopes},
    },
    cli::flags::Asked,
    job::Session,
    model::{Address, Feature},
};

pub fn check(session: &Session, asked: &Asked, mode: Mode, findings: &mut Findings) {
    for &feature in &asked.features {
        if let Err(refusal) = session.require(&[feature]) {
            findings.fail(feature.name(), refusal.to_string());
            continue;
        }
        let Some(directory) = session.directory() else {
            continue;
        };
        if let Some(sender) = &asked.sender {
            directory.send_mail_as(&sender.clone().or_at(&session.domain));
        }
        let Some(scope) = scopes::for_features(&[feature], mode).pop() else {
            findings.skip(feature.name(), "a dry run needs no scope for it");
            continue;
        };
        if super::scopes::record(directory, scope, &directory.check_scope(scope), findings) {
            check_api(session, directory, feature, findings);
        }
    }
}

fn check_api(session: &Session, directory: &Directory, feature: Feature, findings: &mut Findings) {
    let area = Area::of_feature(feature);
    let api = area.api_name();
    let user = session
        .admin()
        .unwrap_or_else(|| Address::new("postmaster").at(&session.domain));
    match directory.probe(feature, &user) {
        Some(answer) => {
            findings.record(feature.name(), area, &answer, &format!("the {api} answers"))
        }
        None => findings.skip(
            feature.name(),
            format!("only sending a message would show whether the {api} is enabled"),
        ),
    }
}
