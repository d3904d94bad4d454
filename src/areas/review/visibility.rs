//! Who may see a contribution.

use std::sync::LazyLock;

use crate::areas::people::role::OVERSEERS;
use crate::base::Result;
use crate::engine::write::{Lookup, Record, Transaction};

/// A filter that is true where the caller may see the contribution. `path` is empty or ends in a slash.
pub fn visible(path: &str) -> String {
    let reviews = |of: &str| format!("{path}{of}Reviewers/any(r:r/UserID eq @me)");
    format!("({path}UserID eq @me or {} or {} or {path}Content/CreatedBy eq @me)", reviews("Program/"), reviews(""))
}

/// A filter on a contribution `c`, which is true if the caller is a reviewer in its latest round.
pub const REVIEWS_NOW: &str = "c/Reviewers/any(r:r/UserID eq @me and r/Round eq c/Round)";

pub fn visible_contributions<'a>(tx: &'a Transaction) -> Lookup<'a> {
    static VISIBLE: LazyLock<String> = LazyLock::new(|| visible(""));
    let rows = tx.rows("Contributions");
    if OVERSEERS.contains(&tx.context.caller.role) { rows } else { rows.such_that(&VISIBLE) }
}

/// A content's creator sees its latest revision. Others see the one that was submitted, if there is one.
pub fn visible_revision(tx: &Transaction, contribution: &Record, content: &Record) -> Result<Record> {
    let is_creator = content.integer("CreatedBy") == tx.context.caller.id;
    let submitted = tx.first_related(contribution, "SubmittedContent")?.filter(|_| !is_creator);
    Ok(submitted.unwrap_or_else(|| content.clone()))
}
