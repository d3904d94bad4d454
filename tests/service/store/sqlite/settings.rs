//! How SQLite is compiled. The tests link the same copy as the program.

use rusqlite::Connection;

const BUILD_SCRIPT: &str = include_str!("../../../../src/store/sqlite/build.rs");

fn compile_options() -> Vec<String> {
    let database = Connection::open_in_memory().unwrap();
    let mut options = database.prepare("PRAGMA compile_options").unwrap();
    options.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn allocating_takes_no_global_lock() {
    assert!(compile_options().contains(&"DEFAULT_MEMSTATUS=0".to_owned()));
}

#[test]
fn the_build_scripts_copy_would_have_the_same_features() {
    let features: Vec<_> = compile_options().into_iter().filter(|option| option.starts_with("ENABLE_")).collect();
    assert!(features.contains(&"ENABLE_FTS5".to_owned()), "{features:?}");
    for feature in features {
        let is_passed = ['"', '='].iter().any(|end| BUILD_SCRIPT.contains(&format!("\"-DSQLITE_{feature}{end}")));
        assert!(is_passed, "the build script lacks {feature}");
    }
}
