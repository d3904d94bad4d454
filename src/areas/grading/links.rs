//! The addresses that we hand to graders and browsers.

use std::sync::LazyLock;

use regex::Regex;

use super::tokens::{Seat, Token};
use crate::base::Result;
use crate::engine::write::Transaction;

pub const PREFIX: &str = "/api/v2/";

pub(super) fn link(tx: &Transaction, root: &str, path: &str, token: Token) -> Result<String> {
    Ok(format!("{root}{PREFIX}{path}/?token={}", token.write(tx)?))
}

pub(super) fn post_url(tx: &Transaction, root: &str, seat: Seat) -> Result<String> {
    link(tx, root, &format!("exercises/{}/submit", seat.exercise), Token::Form(seat))
}

pub fn page_url(tx: &Transaction, root: &str, seat: Seat) -> Result<String> {
    link(tx, root, &format!("exercises/{}/page", seat.exercise), Token::Form(seat))
}

pub(super) fn feedback_url(tx: &Transaction, root: &str, submission: i64, seat: Seat) -> Result<String> {
    link(tx, root, &format!("submissions/{submission}/feedback"), Token::Form(seat))
}

/// An address at which the caller can open an exercise without credentials.
pub fn own_page_url(tx: &Transaction, exercise: i64) -> Result<String> {
    let seat = Seat { user: tx.context.caller.id.unwrap_or_default(), team: None, exercise, since: tx.context.now };
    page_url(tx, &tx.context.site.link("rest", ""), seat)
}

/// Stored feedback has more readers than its learner, and a `post_url` in it would let them submit as that learner.
/// A form that is left with no action gets its reader's own.
pub(super) fn without_post_urls(html: &str) -> String {
    static POST_URL: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"https?://[^\s"'<>]*/submit/\?token=p[0-9.]+[0-9a-f]{32}"#).expect("the pattern is valid")
    });
    POST_URL.replace_all(html, "").into_owned()
}
