//! `docs/commands.md` and `docs/sheets.md` against the program's own help.

use std::collections::BTreeSet;

use crate::harness::Folder;

const MANUAL: &str = concat!(include_str!("../../../docs/commands.md"), include_str!("../../../docs/sheets.md"));

/// Every command, flag and environment variable at or below a command.
fn collect(folder: &Folder, command: &[&str], terms: &mut BTreeSet<String>) {
    let help = folder.run(&[command, &["--help"]].concat()).ok();
    let words = help.split(|letter: char| !(letter.is_ascii_alphanumeric() || "-_".contains(letter)));
    terms.extend(words.filter(|word| word.starts_with("--") || word.starts_with("SCOREBOOK_")).map(str::to_owned));
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    for name in listed.filter(|name| *name != "help") {
        let command = [command, &[name]].concat();
        terms.insert(command.join(" "));
        collect(folder, &command, terms);
    }
}

#[test]
fn every_command_flag_and_variable_is_documented_and_no_other_flag() {
    let mut terms = BTreeSet::new();
    collect(&Folder::empty(), &[], &mut terms);
    assert!(["token revoke", "--max-nesting", "SCOREBOOK_DATA"].iter().all(|term| terms.contains(*term)));
    let spans: Vec<_> =
        MANUAL.split('`').skip(1).step_by(2).map(|span| format!(" {} ", span.replace(['[', ']'], ""))).collect();
    let missing: Vec<_> =
        terms.iter().filter(|term| !spans.iter().any(|span| span.contains(&format!(" {term} ")))).collect();
    assert!(missing.is_empty(), "docs/commands.md lacks {missing:?}");
    for flag in spans.iter().flat_map(|span| span.split_whitespace()).filter(|word| word.starts_with("--")) {
        assert!(terms.contains(flag.trim_end_matches('.')), "docs/commands.md has {flag}, which the program lacks");
    }
}
