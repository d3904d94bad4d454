//! What errors say, and where they point.

use super::{V2, V3, V4};
use crate::base::{Code, Error};
use crate::engine::syntax::{options, path};

fn check(text: &str, error: Option<Error>, position: Option<u32>, words: &str) {
    let error = error.unwrap_or_else(|| panic!("{text} was accepted"));
    assert_eq!((error.code, error.position), (Code::SyntaxError, position), "{text}: {error}");
    assert!(error.message.contains(words), "{text}: {error}");
}

#[test]
fn a_bad_value_says_what_was_expected() {
    for (settings, query, position, words) in [
        (V4, "$filter=", 0, "At position 0 of $filter: Expected a value, but found the end."),
        (V4, "$filter=A eq", 4, "Expected a value"),
        (V4, "$filter='%C3%A9' gte 1", 4, "Expected an operator, but found 'gte'. Did you mean 'ge'?"),
        (V4, "$filter=A=1", 1, "Did you mean 'eq'?"),
        (V4, "$filter=A adn B", 2, "Expected an operator"),
        (V4, "$filter=(A eq 1", 7, "Expected ')'"),
        (V4, "$filter=A eq 1)", 6, "Expected the end"),
        (V4, "$filter=A eq 'x", 5, "Expected a closing quote"),
        (V4, "$filter=A eq \"x\"", 5, "single quotes"),
        (V4, "$filter=A eq '%FF'", 6, "UTF-8"),
        (V4, "$filter=contians(A,'x')", 0, "Did you mean 'contains'?"),
        (V4, "$filter=substring(A)", 0, "Expected 2 or 3 arguments for 'substring', but found 1."),
        (V4, "$filter=A/all()", 6, "Expected a variable"),
        (V4, "$filter=A in (1,B)", 8, "Expected a literal"),
        (V4, "$filter=A eq 2023-02-29", 5, "a real date"),
        (V4, "$filter=A eq 2024-05-01T12:30", 21, "'Z' or an offset"),
        (V4, "$orderby=A dsc", 2, "Did you mean 'desc'?"),
        (V4, "$top=-1", 0, "a whole number"),
        (V4, "$expand=A($fitler=B)", 2, "Did you mean '$filter'?"),
        (V4, "$expand=A/$count($top=1)", 9, "Expected one of $filter, $search here"),
        (V4, "$search=\"a", 0, "closing double quote"),
        (V4, "$apply=grupby((A))", 0, "Did you mean 'groupby'?"),
        (V4, "$apply=aggregate(A with sum)", 20, "Expected 'as'"),
        (V4, "$filter=A eq 1L", 6, "A type suffix is not part of OData 4.0. Write 1."),
        (V4, "$filter=substringof('x',A)", 0, "Write contains(text,part)."),
        (V4, "$filter=A eq datetime'2024-05-01T00:00'", 5, "Write it bare"),
        (V4, "$filter=cast(A,'Edm.Int32')", 7, "in quotes"),
        (V3, "$filter=contains(A,'x')", 0, "Write substringof(part,text)."),
        (V3, "$filter=A in (1)", 2, "'eq' comparisons"),
        (V3, "$filter=A divby 2", 2, "Write 'div'."),
        (V3, "$filter=A EQ 1", 2, "Did you mean 'eq'?"),
        (V3, "$filter=A eq 2024-05-01", 5, "Write datetime'"),
        (V3, "$expand=A($top=1)", 1, "$expand=A/B"),
        (V2, "$filter=A/any()", 2, "It needs OData 3.0."),
    ] {
        check(query, options(query, settings).err(), Some(position), words);
    }
}

#[test]
fn a_bad_option_is_named() {
    for (settings, query, words) in [
        (V4, "$oderby=A", "Did you mean '$orderby'?"),
        (V4, "$inlinecount=allpages", "Write $count=true."),
        (V4, "a=%FF", "UTF-8"),
        (V3, "$count=true", "Write $inlinecount=allpages."),
        (V3, "$search=a", "It needs OData 4.0."),
        (V3, "$Top=1", "Did you mean '$top'?"),
    ] {
        check(query, options(query, settings).err(), None, words);
    }
}

#[test]
fn a_bad_path_counts_from_its_start() {
    for (settings, raw, position, words) in [
        (V4, "A(1)/B(2", 8, "At position 8 of the path: Expected ')'"),
        (V4, "A(1,2)", 2, "a name for each part"),
        (V4, "A(ID=x)", 5, "Expected a key value"),
        (V4, "A//B", 2, "Expected a name"),
        (V4, "%C3%A9/$cuont", 2, "Did you mean '$count'?"),
        (V4, "A/$count/B", 9, "the end of the path"),
        (V4, "A(1)/$links/B", 5, "$ref"),
        (V3, "A(1)/B/$ref", 7, "$links"),
    ] {
        check(raw, path(raw, settings).err(), Some(position), words);
    }
}
