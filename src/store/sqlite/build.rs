//! Cargo's build script, which gives SQLite our settings where `.cargo/config.toml` has not.
//!
//! `cargo install --git` does not read that file, and a crate cannot set a dependency's environment. So this
//! compiles libsqlite3-sys's source a second time. The linker then has no need of that crate's own copy.

use std::env;
use std::path::Path;

/// As in `.cargo/config.toml`, which says why.
const OUR_FLAGS: [&str; 2] = ["-DHAVE_FDATASYNC=1", "-DSQLITE_DEFAULT_MEMSTATUS=0"];

/// What libsqlite3-sys's build script passes.
const BUNDLED_FLAGS: [&str; 18] = [
    "-DSQLITE_CORE",
    "-DSQLITE_DEFAULT_FOREIGN_KEYS=1",
    "-DSQLITE_ENABLE_API_ARMOR",
    "-DSQLITE_ENABLE_COLUMN_METADATA",
    "-DSQLITE_ENABLE_DBSTAT_VTAB",
    "-DSQLITE_ENABLE_FTS3",
    "-DSQLITE_ENABLE_FTS3_PARENTHESIS",
    "-DSQLITE_ENABLE_FTS5",
    "-DSQLITE_ENABLE_JSON1",
    "-DSQLITE_ENABLE_LOAD_EXTENSION=1",
    "-DSQLITE_ENABLE_RTREE",
    "-DSQLITE_ENABLE_STAT4",
    "-DSQLITE_SOUNDEX",
    "-DSQLITE_THREADSAFE=1",
    "-DSQLITE_USE_URI",
    "-DHAVE_USLEEP=1",
    "-DHAVE_ISNAN",
    "-D_POSIX_THREAD_SAFE_FUNCTIONS",
];

fn main() {
    println!("cargo::rerun-if-env-changed=LIBSQLITE3_FLAGS");
    let given = env::var("LIBSQLITE3_FLAGS").unwrap_or_default();
    let given: Vec<_> = given.split_whitespace().map(with_dash).collect();
    if OUR_FLAGS.iter().all(|ours| given.iter().any(|flag| flag == ours)) {
        return;
    }
    // With LIBSQLITE3_SYS_USE_PKG_CONFIG, the builder has chosen the system's SQLite.
    if env::var_os("LIBSQLITE3_SYS_USE_PKG_CONFIG").is_some_and(|choice| choice != "0") {
        return;
    }
    let sources = env::var_os("DEP_SQLITE3_INCLUDE").expect("libsqlite3-sys should name the folder of its source");
    let mut build = cc::Build::new();
    if env::var_os("CARGO_CFG_WINDOWS").is_none() {
        build.flag("-DHAVE_LOCALTIME_R");
    }
    build
        .file(Path::new(&sources).join("sqlite3.c"))
        .flags(BUNDLED_FLAGS)
        .flags(OUR_FLAGS)
        .flags(given)
        .warnings(false)
        .link_lib_modifier("+whole-archive")
        .compile("scorebook_sqlite3");
}

/// libsqlite3-sys also takes a flag without its `-D`.
fn with_dash(flag: &str) -> String {
    if flag.starts_with('-') { flag.to_owned() } else { format!("-D{flag}") }
}
