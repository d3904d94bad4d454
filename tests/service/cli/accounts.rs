//! `tenant`, `user` and `token`, and the files that commands refuse to open.

use crate::harness::assertions::assert_refused;
use crate::harness::{Folder, PASSWORD};

#[test]
fn a_tenant_must_be_named_only_when_there_are_several() {
    let folder = Folder::empty();
    assert_eq!(folder.run(&["tenant", "list"]).ok(), "");
    assert_refused(folder.run(&["user", "list"]), "tenant add");
    folder.run(&["tenant", "add", "north_1"]).ok();
    folder.run(&["user", "list"]).ok();
    folder.run(&["tenant", "add", "South-2"]).ok();
    assert_refused(folder.run(&["user", "list"]), "--tenant: South-2, north_1");
    assert_refused(folder.run(&["user", "list", "--tenant", "north1"]), "Did you mean 'north_1'?");
    folder.run(&["--tenant", "north_1", "user", "list"]).ok();

    assert_refused(folder.run(&["tenant", "add", "north_1"]), "exists already");
    for id in ["", "../up", "a b", "a.b", "é", &"a".repeat(65)] {
        assert_refused(folder.run(&["tenant", "add", id]), "letters, digits");
    }
    assert_eq!(folder.run(&["tenant", "list"]).ok(), "South-2\nnorth_1");
}

#[test]
fn the_data_folder_is_made_where_it_is_named() {
    let folder = Folder::sqlite();
    folder.run(&["tenant", "add", "apart", "--data", "else/where"]).ok();
    assert!(folder.path().join("else/where/apart.db").is_file());
}

#[test]
fn users_and_tokens_are_added_and_listed() {
    let folder = Folder::with_tenant();
    let (ann, bob) = (folder.add_user("ann", "admin"), folder.add_user("bob", "scorer"));
    folder.run(&["user", "disable", "bob"]).ok();
    assert_eq!(folder.run(&["user", "list"]).ok(), format!("{ann}\tann\tadmin\tactive\n{bob}\tbob\tscorer\tdisabled"));

    let token = folder.run(&["token", "add", "ann"]).ok();
    assert!(token.len() > 40 && !token.contains(char::is_whitespace));
    let listed = folder.run(&["token", "list"]).ok();
    assert!(listed.starts_with("1\tann\t") && listed.ends_with("\tnever") && !listed.contains(&token), "{listed}");
    folder.run(&["token", "revoke", "1"]).ok();
    assert_eq!(folder.run(&["token", "list"]).ok(), "");
    assert_refused(folder.run(&["token", "revoke", "1"]), "no such token");
}

#[test]
fn an_unusable_user_is_refused() {
    let folder = Folder::with_tenant();
    folder.add_user("ann", "admin");
    for (name, role, password, cause) in [
        ("ann", "scorer", PASSWORD, "exists already"),
        ("bob", "boss", PASSWORD, "possible values"),
        ("b:b", "scorer", PASSWORD, "no ':'"),
        ("", "scorer", PASSWORD, "a user name"),
        ("bob", "scorer", "\n", "a password is one line"),
        ("bob", "scorer", "two\nlines", "a password is one line"),
        ("bob", "scorer", &"long".repeat(5_000), "a password is one line"),
    ] {
        assert_refused(
            folder.run_with_input(&["user", "add", name, "--role", role, "--password-stdin"], password),
            cause,
        );
    }
    assert_refused(folder.run(&["user", "add", "bob", "--role", "scorer"]), "--password-stdin");
    for command in [["user", "disable", "bob"], ["token", "add", "bob"]] {
        assert_refused(folder.run(&command), "no user 'bob'");
    }
}

#[test]
fn a_file_of_a_newer_format_or_another_program_is_refused_and_left_alone() {
    // Where SQLite's header keeps the user version and the application id.
    for (offset, cause) in [(60, "upgrade the program"), (68, "not a Scorebook database")] {
        let folder = Folder::sqlite().and_tenant();
        let file = folder.data().join("12345.db");
        let mut bytes = std::fs::read(&file).unwrap();
        bytes[offset..offset + 4].copy_from_slice(&999_u32.to_be_bytes());
        std::fs::write(&file, &bytes).unwrap();
        assert_refused(folder.run(&["user", "list"]), cause);
        assert_refused(folder.run(&["demo", "--listen", "127.0.0.1:0"]), cause);
        assert!(std::fs::read(&file).unwrap() == bytes);
    }
}

#[test]
fn the_harness_inserts_a_user_as_the_command_adds_one() {
    let [added, inserted] = [Folder::add_user, Folder::insert_user].map(|add| {
        let folder = Folder::with_tenant();
        let ids = [add(&folder, "Ann O'Neil", "scorer"), folder.add_user("bob", "admin")];
        let tables = folder.sql(match folder.database_url() {
            Some(_) => "SELECT tablename FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1",
            None => "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY 1",
        });
        let sizes: Vec<_> =
            tables.iter().map(|table| format!(r#"SELECT '{table} ' || count(*) FROM "{table}""#)).collect();
        (ids, folder.run(&["user", "list"]).ok(), folder.sql(&(sizes.join(" UNION ALL ") + " ORDER BY 1")))
    });
    assert_eq!(inserted, added);
}
