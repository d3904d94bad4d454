//! Notifications about a contribution.

use super::tables::Contributions;
use crate::areas::notify::{self, Message, Notifications};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// `news` finishes a sentence that starts with the contribution's name.
pub(super) fn send(
    tx: &Transaction,
    user: i64,
    about: &Record<Contributions>,
    subject: &'static str,
    news: &str,
) -> Result<()> {
    let body = format!("'{}' ({}) {news}", about.get(Contributions::Name), about.get(Contributions::Identifier));
    let link = tx.context.site.link("console", &page_of(about));
    notify::send(tx, user, Message { subject, body, link: Some(link), topic: None })
}

/// Every notification that has been sent about a contribution.
pub fn notices_about(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Vec<Record<Notifications>>> {
    notify::linking_to(tx, &page_of(contribution))
}

fn page_of(contribution: &Record<Contributions>) -> String {
    format!("/#/reviews/{}", contribution.id())
}
