//! Deep and long input. The stack of a test is no larger than that of a server thread.

use super::V4;
use crate::base::Code;
use crate::engine::syntax::{ExprKind, expression, options};

/// The start of a query, what opens a level, the innermost text, and what closes a level.
const NESTINGS: [[&str; 4]; 16] = [
    ["$filter=", "(", "1", ")"],
    ["$filter=", "not ", "true", ""],
    ["$filter=", "- ", "1", ""],
    ["$filter=", "[", "1", "]"],
    ["$filter=", "{\"a\":", "1", "}"],
    ["$filter=", "trim(", "A", ")"],
    ["$filter=", "cast(", "1", ",T)"],
    ["$filter=", "case(", "true", ":1)"],
    ["$filter=", "A or B and C/any(x:", "true", ")"],
    ["$filter=", "A eq F(p=", "B", ")"],
    ["$filter=", "1 lt A/$count($filter=", "true", ")"],
    ["$filter=", "A/aggregate(", "B", " with sum)"],
    ["$expand=", "A($expand=", "A", ")"],
    ["$search=", "(", "a", ")"],
    ["$search=", "NOT ", "a", ""],
    ["$apply=", "concat(identity,", "identity", ")"],
];

#[test]
fn nesting_stops_at_the_limit() {
    for [start, open, inner, close] in NESTINGS {
        let parse = |depth| options(&format!("{start}{}{inner}{}", open.repeat(depth), close.repeat(depth)), V4);
        parse(64).unwrap_or_else(|error| panic!("{open}: {error}")).pairs();
        for depth in [65, 5000] {
            assert_eq!(parse(depth).unwrap_err().code, Code::TooComplex, "{open}");
        }
    }
}

#[test]
fn the_deepest_recursion_fits_the_stack() {
    for open in ["trim(", "A/$count($filter=", "A/aggregate(", "F(p=", "{\"a\":"] {
        for operators in ["A or B and C eq ", "A or B and C eq D lt E add F mul G in "] {
            let text = format!("{operators}{open}").repeat(1000);
            assert_eq!(expression(&text, "$filter", V4).unwrap_err().code, Code::TooComplex);
        }
    }
}

#[test]
fn a_long_logical_chain_stays_flat() {
    let text = vec!["Näme eq 'é' and ID gt 1"; 5000].join(" or ");
    let ExprKind::Or(terms) = expression(&text, "$filter", V4).unwrap().kind else { panic!("not a chain") };
    assert_eq!(terms.len(), 5000);
    assert_eq!(terms[4999].span.offset, 4999 * 27 + 12);
}

#[test]
fn a_tall_tree_is_refused() {
    let code = |text: String| expression(&text, "$filter", V4).err().map(|error| error.code);
    for link in [" add 1", " eq 1", " in A"] {
        assert_eq!(code(format!("1{}", link.repeat(199))), None);
        assert_eq!(code(format!("1{}", link.repeat(200))), Some(Code::TooComplex));
        assert_eq!(code(format!("(1{0}){0}", link.repeat(150))), Some(Code::TooComplex));
        assert_eq!(code(format!("concat(1{0},1{0})", link.repeat(150))), None);
    }
}
