//! What each format creates, and that its rows reach the latest one.

use std::fs;

use super::{CURRENT, fixture};
use crate::store::SqlDialect;
use crate::store::testing::{TestTenant, test_on_both_databases};

test_on_both_databases!(
    each_format_creates_exactly_what_is_pinned,
    a_tenant_with_each_formats_rows_is_migrated_in_place,
    format_1_starts_with_the_lock_requirement_and_a_key_of_its_own,
);

fn each_format_creates_exactly_what_is_pinned(dialect: SqlDialect) {
    for format in 1..=CURRENT.latest_format() {
        let definitions = CURRENT.up_to(format);
        let found = TestTenant::create(dialect, &definitions).open(&definitions).unwrap().catalogue();
        let path = fixture(&format!("{format}.{dialect:?}.txt").to_lowercase());
        let Ok(pinned) = fs::read_to_string(&path) else {
            fs::write(&path, found.join("\n") + "\n").unwrap();
            panic!("{} was missing and has been written; review it and commit it", path.display());
        };
        let pinned: Vec<_> = pinned.lines().map(str::to_owned).collect();
        let added: Vec<_> = found.iter().filter(|line| !pinned.contains(line)).collect();
        let lost: Vec<_> = pinned.iter().filter(|line| !found.contains(line)).collect();
        assert!(
            found == pinned,
            "format {format} has changed, perhaps only in order: added {added:#?}, lost {lost:#?}"
        );
    }
}

/// `tests/service/migrations` checks the fixtures' values through the API, on SQLite. Here each database must agree.
fn a_tenant_with_each_formats_rows_is_migrated_in_place(dialect: SqlDialect) {
    let fresh = TestTenant::create(dialect, &CURRENT).open(&CURRENT).unwrap().catalogue();
    for format in 1..=CURRENT.latest_format() {
        let file = fixture(&format!("{format}.db"));
        let tenant = TestTenant::restore(dialect, &file, &CURRENT.up_to(format));
        assert_eq!(tenant.open(&CURRENT.up_to(format)).unwrap().format(), format);

        let migrated = tenant.open(&CURRENT).unwrap();
        assert_eq!(migrated.format(), CURRENT.latest_format());
        assert_eq!(migrated.catalogue(), fresh);
        let restored = TestTenant::restore(SqlDialect::Sqlite, &file, &CURRENT);
        assert_eq!(migrated.contents(), restored.open(&CURRENT).unwrap().contents());
        assert!(!migrated.contents()["Leaderboard"].is_empty());
    }
}

fn format_1_starts_with_the_lock_requirement_and_a_key_of_its_own(dialect: SqlDialect) {
    let definitions = CURRENT.up_to(1);
    let [first, second] = [(); 2].map(|()| {
        let mut contents = TestTenant::create(dialect, &definitions).open(&definitions).unwrap().contents();
        contents.retain(|_, rows| !rows.is_empty());
        contents
    });
    assert_eq!(Vec::from_iter(first.keys()), ["AccessRequirements", "SigningKeys"]);
    assert_eq!(
        first["AccessRequirements"],
        [
            "0|0|1|1|0|0|0|0|org.sagebionetworks.repo.model.LockAccessRequirement|DOWNLOAD|Invalid Annotations Lock|null|null"
        ]
    );
    assert_eq!(Vec::from_iter(first["SigningKeys"].iter().map(String::len)), [43]);
    assert_ne!(first["SigningKeys"], second["SigningKeys"]);
}
