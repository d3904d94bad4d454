//! The value of `$search`.

use super::Search;
use super::reader::Reader;
use super::token::{Parsed, after_space, assignment, is_space, skip_space};

impl<'a> Reader<'a> {
    /// Among nested options a semicolon may end the search, which `is_nested` says.
    pub fn search(&self, input: &'a str, is_nested: bool) -> Parsed<'a, Search> {
        let all = |input| {
            let next = |rest| after_space(rest).filter(|next| starts_term(next) && operator(next, "OR").is_none());
            let after_and = |rest| next(rest).map(|next| operator(next, "AND").unwrap_or(next));
            joined(input, |input| self.search_term(input, is_nested), after_and, Search::And)
        };
        joined(input, all, |rest| operator(after_space(rest)?, "OR"), Search::Or)
    }

    fn search_term(&self, input: &'a str, is_nested: bool) -> Parsed<'a, Search> {
        if let Some(rest) = operator(input, "NOT") {
            let (rest, term) = self.nested(rest, |input| self.search_term(input, is_nested))?;
            Ok((rest, Search::Not(Box::new(term))))
        } else if input.starts_with('(') {
            self.bracketed(input, |input| self.search(input, is_nested))
        } else if input.starts_with('\'') {
            self.string(input).map(|(rest, text)| (rest, Search::Words(text)))
        } else if let Some(inside) = input.strip_prefix('"') {
            match inside.split_once('"') {
                Some(("", _)) => Err(self.refuse(input, "Expected something between the double quotes.")),
                Some((phrase, rest)) => Ok((rest, Search::Words(phrase.to_owned()))),
                None => Err(self.refuse(input, "Expected a closing double quote.")),
            }
        } else {
            let ends =
                |&(at, c): &(usize, char)| ends_word(c) || (is_nested && c == ';' && separates(&input[at + 1..]));
            match input.char_indices().find(ends).map_or(input.len(), |(at, _)| at) {
                0 => Err(self.expected(input, "a word or a phrase to search for")),
                end => Ok((&input[end..], Search::Words(input[..end].to_owned()))),
            }
        }
    }
}

/// One term, or several under `node`. `next` finds the start of another after the end of one.
fn joined<'a>(
    input: &'a str,
    term: impl Fn(&'a str) -> Parsed<'a, Search>,
    next: impl Fn(&'a str) -> Option<&'a str>,
    node: fn(Vec<Search>) -> Search,
) -> Parsed<'a, Search> {
    let (mut rest, first) = term(input)?;
    if next(rest).is_none() {
        return Ok((rest, first));
    }
    let mut terms = vec![first];
    while let Some(input) = next(rest) {
        let (after, term) = term(input)?;
        terms.push(term);
        rest = after;
    }
    Ok((rest, node(terms)))
}

/// The term after `keyword`. With none there, the keyword is a word like any other.
fn operator<'a>(input: &'a str, keyword: &str) -> Option<&'a str> {
    let rest = input.strip_prefix(keyword).filter(|rest| rest.starts_with(|c| is_space(c) || c == '('))?;
    Some(skip_space(rest)).filter(|next| starts_term(next))
}

fn starts_term(input: &str) -> bool {
    !input.is_empty() && !input.starts_with([')', ';'])
}

fn ends_word(c: char) -> bool {
    is_space(c) || matches!(c, '(' | ')' | '"')
}

/// Decoding hides whether a semicolon was escaped, so what comes after it decides.
fn separates(after: &str) -> bool {
    after.is_empty() || after.starts_with(|c| ends_word(c) || c == '$' || c == '@') || assignment(after).is_ok()
}
