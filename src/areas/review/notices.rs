//! Notifications about a contribution.

use super::tables::Contributions;
use crate::areas::notify::{self, Message, Notifications};
use crate::base::Result;
use crate::engine::write::{Record, Rule, Transaction};

/// `news` finishes a sentence that starts with the contribution's name.
pub(super) fn send(
    tx: &Transaction,
    user: i64,
    about: &Record<Contributions>,
    subject: &'static str,
    news: &str,
) -> Result<()> {
    let body = format!("'{}' ({}) {news}", about.get(Contributions::Name), about.get(Contributions::Identifier));
    let link = tx.context.site.link("console", &format!("/#/reviews/{}", about.id()));
    let draft = tx.draft(Notifications).with(Notifications::ContributionID, about.id());
    notify::send_as(tx, draft, user, Message { subject, body, link: Some(link), topic: None })
}

/// Every notification that has been sent about a contribution.
pub fn notices_about(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Vec<Record<Notifications>>> {
    tx.rows(Notifications).equal(Notifications::ContributionID, contribution.id()).all()
}

pub(super) struct RemoveNotices;

impl Rule<Contributions> for RemoveNotices {
    const SUMMARY: &str = "A contribution's notifications and unsent mail quote its verdicts, so they go with it.";

    fn before_delete(&self, tx: &Transaction, old: &Record<Contributions>) -> Result<()> {
        notices_about(tx, old)?.iter().try_for_each(|notice| notify::remove(tx, notice))
    }
}
