//! The next link of an expansion.

use percent_encoding::{AsciiSet, percent_decode_str, utf8_percent_encode};

use super::Style;
use crate::engine::address::IN_KEY;
use crate::engine::bind::{Expansion, Form, pin};
use crate::engine::execute::{Cursor, Group, Table};
use crate::engine::primitive;

const IN_QUERY: &AsciiSet =
    &IN_KEY.remove(b'$').remove(b'(').remove(b')').remove(b',').remove(b'/').remove(b':').remove(b'@').remove(b'*');

/// The next link of an expansion that the page size cut short.
pub(super) fn rest_of_expansion(
    parent: &str,
    expansion: &Expansion,
    table: &Table,
    group: &Group,
    style: &Style,
) -> String {
    let Expansion { navigation, query, options, .. } = expansion;
    let mut pairs = if style.version.is_legacy() { flattened(expansion) } else { options.pairs() };
    pairs.retain(|(name, _)| name != "$levels");
    if let Some((item, levels)) = expansion.repeated {
        let repeated = pairs.iter().map(|(name, value)| format!("{name}={value};")).collect::<String>();
        let repeated = format!("{item}({repeated}$levels={levels})");
        match pairs.iter_mut().find(|(name, _)| name == "$expand") {
            Some((_, expand)) => *expand = format!("{expand},{repeated}"),
            None => pairs.push(("$expand".into(), repeated)),
        }
    }
    for (name, value) in expansion.aliases.iter().rev() {
        let name = format!("@{name}");
        if pairs.iter().all(|(known, _)| *known != name) {
            pairs.push((name, value.to_string()));
        }
    }
    pairs.extend(query.now.map(|now| (format!("@{}", pin::NOW), primitive::time_text(now))));
    if let Some(back) = &expansion.it {
        let parent = percent_decode_str(parent.strip_prefix(style.root).unwrap_or(parent)).decode_utf8_lossy();
        pairs.push((format!("@{}", pin::IT), format!("$root/{parent}{back}")));
    }
    pairs.retain(|(name, _)| name != "$skip" && name != "$top");
    pairs.extend(query.top.map(|top| ("$top".into(), (top - group.rows.len() as u64).to_string())));
    let start = Cursor { count: query.counted.as_ref().map(|_| group.count), ..Cursor::start(style.page_size) };
    pairs.push((
        "$skiptoken".into(),
        start.advance(query, table.rows.row(group.rows.end - 1), group.rows.len()).token(),
    ));

    let encoded = pairs.iter().map(|(name, value)| format!("{name}={}", utf8_percent_encode(value, IN_QUERY)));
    let ending = if query.layout.form == Form::References { "/$ref" } else { "" };
    format!("{parent}/{}{ending}?{}", navigation.name, encoded.collect::<Vec<_>>().join("&"))
}

/// An expansion's `$select` and `$expand` as the paths that v2 and v3 write.
fn flattened(expansion: &Expansion) -> Vec<(String, String)> {
    fn paths(expansion: &Expansion) -> Vec<String> {
        let below = |inner: &Expansion| {
            let name = inner.navigation.name;
            paths(inner).into_iter().map(move |path| format!("{name}/{path}")).chain([name.to_owned()])
        };
        expansion.query.layout.expansions.iter().flat_map(below).collect()
    }
    let pairs = [("$select", expansion.query.layout.select_list.clone()), ("$expand", paths(expansion).join(","))];
    pairs.into_iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| (name.to_owned(), value)).collect()
}
