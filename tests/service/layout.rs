//! Holds the source to the picture in `docs/architecture.md`. Unit tests may import what they like.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};

use crate::harness::Folder;

const MANUAL: &str = include_str!("../../docs/architecture.md");

/// Each module, such as `areas/scoring/tasks`, and every path that it names, such as `engine/write/Record`.
struct Source(BTreeMap<String, BTreeSet<String>>);

struct Paths<'a> {
    module: &'a str,
    children: BTreeSet<String>,
    found: BTreeSet<String>,
}

fn is_for_tests(attributes: &[syn::Attribute]) -> bool {
    let says_test = |list: &syn::MetaList| list.path.is_ident("cfg") && list.tokens.to_string() == "test";
    attributes.iter().any(|attribute| attribute.meta.require_list().is_ok_and(says_test))
}

impl Paths<'_> {
    fn note(&mut self, segments: Vec<String>) {
        let mut whole: Vec<&str> = match segments[0].as_str() {
            "crate" => vec!["crate"],
            first if first == "super" || first == "self" || self.children.contains(first) => {
                ["crate"].into_iter().chain(self.module.split('/').filter(|part| !part.is_empty())).collect()
            }
            _ => Vec::new(),
        };
        for segment in &segments {
            match segment.as_str() {
                "super" => drop(whole.pop()),
                "crate" | "self" => {}
                name => whole.push(name),
            }
        }
        self.found.insert(whole.join("/"));
    }

    fn note_tree(&mut self, tree: &syn::UseTree, above: &[String]) {
        let below = |name: &syn::Ident| [above, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.note_tree(&path.tree, &below(&path.ident)),
            syn::UseTree::Name(name) => self.note(below(&name.ident)),
            syn::UseTree::Rename(rename) => self.note(below(&rename.ident)),
            syn::UseTree::Glob(_) => self.note(above.to_vec()),
            syn::UseTree::Group(group) => group.items.iter().for_each(|tree| self.note_tree(tree, above)),
        }
    }
}

impl Visit<'_> for Paths<'_> {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if !is_for_tests(&module.attrs) {
            visit::visit_item_mod(self, module);
        }
    }

    fn visit_item_use(&mut self, import: &syn::ItemUse) {
        if !is_for_tests(&import.attrs) {
            self.note_tree(&import.tree, &[]);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.note(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.found.insert(format!(".{}", call.method));
        visit::visit_expr_method_call(self, call);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

impl Source {
    fn read() -> Self {
        let mut source = Self(BTreeMap::new());
        source.add("");
        source.0.remove("");
        assert!(source.0["areas/scoring/tasks"].contains("crate/engine/write/Rule"), "the source was not understood");
        source
    }

    fn add(&mut self, module: &str) {
        let stem =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(if module.is_empty() { "main" } else { module });
        let text = std::fs::read_to_string(stem.with_extension("rs"))
            .or_else(|_| std::fs::read_to_string(stem.join("mod.rs")));
        let file = syn::parse_file(&text.unwrap()).unwrap();
        let child = |item: &syn::Item| match item {
            syn::Item::Mod(child) if child.content.is_none() && !is_for_tests(&child.attrs) => {
                Some(child.ident.to_string())
            }
            _ => None,
        };
        let mut paths =
            Paths { module, children: file.items.iter().filter_map(child).collect(), found: BTreeSet::new() };
        paths.visit_file(&file);
        paths.children.iter().for_each(|child| self.add(format!("{module}/{child}").trim_start_matches('/')));
        self.0.insert(module.to_owned(), paths.found);
    }

    /// The other modules of ours that one module uses.
    fn imports_of(&self, module: &str) -> BTreeSet<&str> {
        let holder = |path: &str| self.0.keys().filter(|other| is_within(path, other)).max_by_key(|other| other.len());
        let ours = self.0[module].iter().filter_map(|path| holder(path.strip_prefix("crate/")?));
        ours.map(String::as_str).filter(|other| *other != module).collect()
    }

    /// A way back to the first module of the trail, through modules of `area`.
    fn circle<'a>(&'a self, area: &str, trail: &[&'a str]) -> Option<String> {
        let next = self.imports_of(trail[trail.len() - 1]);
        if next.contains(trail[0]) {
            return Some(trail.join(" -> "));
        }
        let mut onward = next.into_iter().filter(|module| is_within(module, area) && !trail.contains(module));
        onward.find_map(|module| self.circle(area, &[trail, &[module]].concat()))
    }
}

fn is_within(path: &str, folder: &str) -> bool {
    path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The rows of the picture, each with its folders from left to right. A folder comes before those inside it.
fn picture() -> Vec<Vec<String>> {
    let drawing = MANUAL.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    let mut parent = String::new();
    let row = |line: &str| {
        let names = line.trim_start().split("  ").next().unwrap().split(' ');
        let names = names.map(|name| name.trim_end_matches('/').trim_end_matches(".rs").to_owned());
        if line.starts_with(' ') {
            return names.map(|name| format!("{parent}/{name}")).collect();
        }
        let names: Vec<_> = names.collect();
        parent = names[0].clone();
        names
    };
    drawing.lines().map(row).collect()
}

#[test]
fn imports_run_down_the_picture() {
    let (source, folders) = (Source::read(), picture().concat());
    let undrawn = |module: &&String| module.matches('/').count() <= 1 && !folders.contains(module);
    let is_drawn_inside =
        |module: &&String| !module.contains('/') || is_within(module, "areas") || is_within(module, "api");
    assert_eq!(
        source.0.keys().filter(undrawn).filter(is_drawn_inside).collect::<Vec<_>>(),
        [""; 0],
        "not in the picture"
    );
    assert_eq!(
        folders.iter().filter(|folder| !source.0.contains_key(*folder)).collect::<Vec<_>>(),
        [""; 0],
        "not in src"
    );

    let place = |module: &str| folders.iter().rposition(|folder| is_within(module, folder)).unwrap();
    let mut upward = Vec::new();
    for module in source.0.keys() {
        let higher = source.imports_of(module).into_iter().filter(|imported| place(imported) < place(module));
        upward.extend(higher.map(|imported| format!("{module} imports {imported}")));
    }
    assert_eq!(upward, [""; 0]);
}

#[test]
fn no_files_of_an_area_import_each_other_in_a_circle() {
    let source = Source::read();
    let area_of = |module: &str| module.split('/').take(2).collect::<Vec<_>>().join("/");
    let files = source.0.keys().filter(|module| module.starts_with("areas/"));
    assert_eq!(files.filter_map(|module| source.circle(&area_of(module), &[module])).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn libraries_and_writes_stay_in_their_layers() {
    let http: &[&str] = &["cli", "server", "console", "api", "odata", "jobs", "base/media_type"];
    let writing: &[&str] = &["engine/write", "migrations", "store"];
    let allowed: [(&str, &[&str]); 11] = [
        ("axum", &["server", "console"]),
        ("http", http),
        ("reqwest", &["jobs"]),
        ("rusqlite", &["store"]),
        ("tokio_postgres", &["store"]),
        ("crate/odata", &["cli", "server", "app", "api", "odata"]),
        // Rows change through `Transaction`, and tables through migrations.
        (".execute", writing),
        ("Query/insert", writing),
        ("Query/update", writing),
        ("Query/delete", writing),
        ("crate/migrations", &["app", "migrations"]),
    ];
    let source = Source::read();
    let mut strays = Vec::new();
    for (name, folders) in allowed {
        let users: Vec<_> =
            source.0.iter().filter(|(_, paths)| paths.iter().any(|path| is_within(path, name))).collect();
        assert!(!users.is_empty(), "nothing uses {name}, so this check of it could not fail");
        let outside = users.into_iter().filter(|(module, _)| !folders.iter().any(|folder| is_within(module, folder)));
        strays.extend(outside.map(|(module, _)| format!("{module} uses {name}")));
    }
    assert_eq!(strays, [""; 0]);
}

#[test]
fn only_the_top_row_of_areas_amends_the_sets_of_others() {
    let top_row = picture().into_iter().find(|row| row[0].starts_with("areas/")).unwrap();
    let shown = Folder::empty().run(&["policies"]).ok();
    let amenders: BTreeSet<_> = shown.lines().filter_map(|line| line.trim().strip_prefix("src/")).collect();
    assert!(!amenders.is_empty());
    let lower: Vec<_> = amenders.iter().filter(|file| !top_row.iter().any(|area| is_within(file, area))).collect();
    assert!(lower.is_empty(), "{lower:?}");
}
