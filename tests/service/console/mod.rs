//! How the console's files are served. What they do in a browser is tested in `tests/interop/console`.

use std::path::Path;

use include_dir::{Dir, DirEntry, include_dir};
use regex::Regex;

use crate::harness::Server;

static PAGES: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/console/pages");

/// The path and the served text of every file that the console has.
fn served_files() -> Vec<(&'static Path, String)> {
    let server = Server::empty();
    let console = server.anonymous().on("console");
    let (mut files, mut entries) = (Vec::new(), Vec::from_iter(PAGES.entries()));
    while let Some(entry) = entries.pop() {
        entries.extend(entry.children());
        if let DirEntry::File(file) = entry {
            files.push((file.path(), console.get(file.path().to_str().unwrap()).expect(200).text()));
        }
    }
    assert!(files.iter().any(|(path, _)| *path == Path::new("marking/desk.js")));
    files
}

#[test]
fn a_page_and_a_module_carry_the_policy_and_can_be_revalidated() {
    let server = Server::empty();
    let console = server.anonymous().on("console");
    let mut other_tag = "\"stale\"".to_owned();
    for (path, content_type) in [("", "text/html"), ("shared/api.js", "text/javascript")] {
        let read = |tag: &str| console.request("GET", path).header("If-None-Match", tag).send();
        let whole = console.get(path).expect(200);
        let tag = whole.header("ETag").unwrap();
        assert_eq!(read(&other_tag).expect(200).bytes, whole.bytes);
        let unchanged = read(tag).expect(304);
        assert!(unchanged.bytes.is_empty());
        assert_eq!(whole.header("Content-Type").unwrap(), format!("{content_type}; charset=utf-8"));
        for reply in [&whole, &unchanged] {
            let policy = reply.header("Content-Security-Policy").unwrap();
            assert!(policy.starts_with("default-src 'self';") && !policy.contains("unsafe-"), "{policy}");
            assert_eq!(reply.header("X-Content-Type-Options"), Some("nosniff"));
            assert_eq!((reply.header("ETag"), reply.header("Cache-Control")), (Some(tag), Some("no-cache")));
        }
        other_tag = tag.to_owned();
    }
}

#[test]
fn the_address_gains_its_slash_and_what_is_unknown_is_not_found() {
    let server = Server::empty();
    let console = server.anonymous();
    assert_eq!(console.get("/console/12345").expect(308).header("Location"), Some("12345/"));
    for path in ["999", "999/", "999/app.js", "12345/missing.js", "12345/shared", "12345/tsconfig.json"] {
        console.get(&format!("/console/{path}")).expect(404);
    }
}

#[test]
fn no_file_has_inline_script_or_style_or_an_outside_address() {
    let inline = Regex::new(r"(?i)<style|\s(style|on[a-z]+)\s*=|<script[^>]*>\s*[^<\s]|javascript:").unwrap();
    let outside = Regex::new(r#"(?i)[a-z]://|["'`(]//"#).unwrap();
    for (path, text) in served_files() {
        // The name of a namespace, which is never fetched.
        let text = text.replace("xmlns=\"http://www.w3.org/2000/svg\"", "");
        assert_eq!(outside.find(&text), None, "{path:?}");
        if path.extension().is_some_and(|extension| extension == "html" || extension == "svg") {
            assert_eq!(inline.find(&text), None, "{path:?}");
        }
    }
}

#[test]
fn a_screen_imports_only_from_itself_and_what_is_shared() {
    let upward = Regex::new(r#"from "\.\./([^"]+)""#).unwrap();
    for (path, text) in served_files() {
        for import in upward.captures_iter(&text) {
            assert!(import[1].starts_with("shared/"), "{path:?} imports {}", &import[1]);
        }
    }
}
