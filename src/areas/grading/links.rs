//! The addresses that we hand to graders and browsers.

use std::sync::LazyLock;

use regex::Regex;

use super::seat::{Seat, ShownAttempt, ShownForm};
use super::tokens::FormToken;
use crate::areas::people::signatures::Signer;
use crate::base::Result;
use crate::engine::write::Transaction;

pub const PREFIX: &str = "/api/v2/";

pub(super) fn link(root: &str, path: &str, token: &str) -> String {
    format!("{root}{PREFIX}{path}/?token={token}")
}

/// Where a form that is about to be shown posts to.
pub(super) fn post_url(
    tx: &Transaction,
    root: &str,
    signer: Signer,
    seat: Seat,
    attempt: ShownAttempt,
) -> Result<String> {
    let path = format!("exercises/{}/submit", seat.exercise);
    Ok(link(root, &path, &FormToken { seat, shown: Some(ShownForm::new(attempt)) }.write(tx, signer)?))
}

pub fn page_url(tx: &Transaction, root: &str, seat: Seat) -> Result<String> {
    callers_link(tx, root, &format!("exercises/{}/page", seat.exercise), seat)
}

pub(super) fn feedback_url(tx: &Transaction, root: &str, submission: i64, seat: Seat) -> Result<String> {
    callers_link(tx, root, &format!("submissions/{submission}/feedback"), seat)
}

fn callers_link(tx: &Transaction, root: &str, path: &str, seat: Seat) -> Result<String> {
    Ok(link(root, path, &FormToken { seat, shown: None }.write(tx, Signer::of(tx.context.caller)?)?))
}

/// An address at which the caller can open an exercise without credentials.
pub fn own_page_url(tx: &Transaction, exercise: i64) -> Result<String> {
    let seat = Seat { user: tx.context.caller.user()?, team: None, named: None, exercise, since: tx.context.now };
    page_url(tx, &tx.context.site.link("rest", ""), seat)
}

/// Stored feedback has more readers than its learner, and a `post_url` in it would let them submit as that learner.
/// A form that is left with no action gets its reader's own.
pub(super) fn without_post_urls(html: &str) -> String {
    static POST_URL: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"https?://[^\s"'<>]*/submit/\?token=p[-0-9._an]+[0-9a-f]{32}"#).expect("the pattern is valid")
    });
    POST_URL.replace_all(html, "").into_owned()
}
