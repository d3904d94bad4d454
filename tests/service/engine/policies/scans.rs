//! Whatever a role is given, it finds through indexes: the cost follows its own rows, and not the tenant's.

use std::sync::Arc;

use super::model::Model;
use super::world::{ROLES, World};
use super::{assert_none, stated};
use crate::harness::{Folder, Server};

/// Its rows are ranked among all the others, whoever asks.
const RANKED: &str = "Leaderboard";
/// A role that is denied a few rows of a set, rather than given a few, reads it in order as an admin does.
const NEARLY_ALL: [(&str, &str); 1] = [("scorer", "AuditEvents")];

/// The steps that read a table from end to end, or index it for the occasion.
fn scans(folder: &Folder, user: &str, url: &str) -> Vec<String> {
    let explained = folder.run(&["explain", url, "--user", user]).ok();
    assert!(explained.contains("Plan:"), "{explained}");
    let is_scan = |step: &&str| step.starts_with("SCAN t") || step.contains("AUTOMATIC");
    explained.lines().map(str::trim).filter(is_scan).map(|step| format!("{url} as {user}: {step}")).collect()
}

#[test]
fn no_role_reads_a_whole_table_for_the_rows_that_it_is_given() {
    let world = World::stage_on(Server::start(Folder::sqlite().and_tenant(), &["serve"]));
    let model = Model::read(&world.server.admin());
    let mut narrowed = Vec::new();
    for role in ROLES {
        let sight = stated::sight(&model, &world, role).into_iter();
        narrowed.extend(sight.filter(|(set, seen)| seen.len() < model.0[set].rows.len()).map(|(set, _)| (role, set)));
    }
    narrowed.retain(|(role, set)| set != RANKED && !NEARLY_ALL.contains(&(role, set)));
    assert!(narrowed.len() > 60, "{narrowed:?}");

    let folder = Arc::clone(&world.server.folder);
    world.server.stop();
    // Without them the planner takes every table to be large.
    for statistics in ["sqlite_stat1", "sqlite_stat4"] {
        folder.sql(&format!("DELETE FROM {statistics}"));
    }
    let faults = narrowed.iter().flat_map(|(role, set)| scans(&folder, role, &format!("{set}?$count=true")));
    assert_none(&faults.collect::<Vec<_>>());
    assert_ne!(scans(&folder, "reporter", "Answers"), [""; 0]);
}
