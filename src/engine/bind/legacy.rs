//! v2 and v3 write `$expand=A/B&$select=A/X` for what v4 nests in brackets. This does the nesting.

use std::mem;

use crate::base::{Code, Result, excerpt};
use crate::engine::syntax::{Expand, ExpandAs, Name, Options, Select};

pub fn nest(options: &mut Options, most_levels: usize) -> Result<()> {
    for item in mem::take(&mut options.expand) {
        match item {
            Expand::Path(path, ..) if path.len() > most_levels => {
                let message = format!("$expand may go at most {most_levels} levels deep.");
                return Err(Code::TooComplex.because(message).about("$expand"));
            }
            Expand::Path(path, ..) => add_expansion(options, &path),
            unsupported => options.expand.push(unsupported),
        }
    }
    distribute_selection(options)
}

fn expanded<'a>(options: &'a mut Options, name: &Name) -> Option<&'a mut Options> {
    options.expand.iter_mut().find_map(|item| match item {
        Expand::Path(path, _, nested) if path[0].text == name.text => Some(&mut **nested),
        _ => None,
    })
}

fn add_expansion(options: &mut Options, path: &[Name]) {
    let Some((first, rest)) = path.split_first() else { return };
    if expanded(options, first).is_none() {
        options.expand.push(Expand::Path(vec![first.clone()], ExpandAs::Entities, Box::default()));
    }
    if let Some(nested) = expanded(options, first) {
        add_expansion(nested, rest);
    }
}

fn distribute_selection(options: &mut Options) -> Result<()> {
    let mut whole = Vec::new();
    for mut item in mem::take(&mut options.select) {
        if let Select::Path(path, _) = &mut item {
            let rest = path.split_off(1);
            let Name { text, span } = &path[0];
            match expanded(options, &path[0]) {
                _ if rest.is_empty() => whole.push(text.clone()),
                Some(nested) => nested.select.push(Select::Path(rest, None)),
                None => {
                    let message = format!("To select inside '{}', name it in $expand too.", excerpt(text));
                    return Err(Code::InvalidQuery.because(message).at(*span));
                }
            }
        }
        options.select.push(item);
    }
    let Options { select, expand, .. } = options;
    let is_selected =
        |name: &str| select.iter().any(|item| matches!(item, Select::Path(path, _) if path[0].text == name));
    // These versions send an expansion only if it is selected too.
    expand.retain(|item| match item {
        Expand::Path(path, ..) => select.is_empty() || is_selected("*") || is_selected(&path[0].text),
        Expand::Unsupported(_) => true,
    });
    for item in expand {
        if let Expand::Path(path, _, nested) = item {
            distribute_selection(nested)?;
            if whole.contains(&path[0].text) {
                nested.select.clear();
            }
        }
    }
    Ok(())
}
