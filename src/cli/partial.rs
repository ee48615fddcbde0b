//! Input that lists only some people by design. Absence from it must remove nobody.

use std::path::{Path, PathBuf};

use crate::{input::Input, model::org_unit, plan::Options, run};

/// Turns off the removals that this input cannot justify, and returns a warning if there were any.
pub fn limit_removals(input: &Input, paths: &[PathBuf], options: &mut Options) -> Option<String> {
    let narrowed = |flag: &str| {
        input
            .manifests
            .iter()
            .find_map(|manifest| manifest.narrowed.get(flag)?.first())
    };
    let (reason, may_sync, may_suspend) = if input.is_delta() {
        ("this roster lists only changes".to_owned(), false, false)
    } else if input.holds_links() {
        (
            "the files of `rollbook link` list only some people".to_owned(),
            false,
            false,
        )
    } else if paths.iter().any(|path| holds_failed_rows(path)) {
        (
            "these are only the failed rows of a run".to_owned(),
            false,
            false,
        )
    } else {
        let (subtree, group) = (narrowed("org_unit"), narrowed("group"));
        let covers = |path: &Option<String>| {
            subtree
                .is_none_or(|subtree| org_unit::is_within(path.as_deref().unwrap_or("/"), subtree))
        };
        (
            format!("this backup was narrowed to {}", subtree.or(group)?),
            covers(&options.sync_within) && (group.is_none() || options.sync_groups.is_empty()),
            covers(&options.suspend_missing) && group.is_none(),
        )
    };
    // Who the job is about does not change with what it may remove.
    options.within = Some(options.population().to_owned());
    let mut dropped = Vec::new();
    if options.sync_members && !may_sync {
        (
            options.sync_members,
            options.sync_groups,
            options.sync_within,
        ) = (false, Vec::new(), None);
        dropped.push("--sync-members");
    }
    if options.suspend_missing.is_some() && !may_suspend {
        options.whole_list_suspends = options.suspend_missing.take();
        dropped.push("--suspend-missing");
    }
    (!dropped.is_empty()).then(|| {
        format!(
            "{reason}, so nobody counts as absent for {}",
            dropped.join(" or ")
        )
    })
}

/// Whether the path is a run's `failed` folder, or a file in it.
fn holds_failed_rows(path: &Path) -> bool {
    let is_failed = |dir: &Path| {
        dir.ends_with(run::FAILED_DIR) && dir.with_file_name(run::RESULTS_FILE).exists()
    };
    path.canonicalize()
        .is_ok_and(|path| path.ancestors().take(2).any(is_failed))
}
