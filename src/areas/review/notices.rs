//! Notifications about a contribution.

use crate::areas::notify::{self, Message};
use crate::base::Result;
use crate::engine::write::{Record, RowOf, Transaction};

/// `news` finishes a sentence that starts with the contribution's name.
pub fn tell(tx: &Transaction, user: i64, about: &Record, subject: &'static str, news: &str) -> Result<()> {
    let body = format!("'{}' ({}) {news}", about.string("Name"), about.string("Identifier"));
    let link = tx.context.site.link("console", &page_of(about));
    notify::send(tx, user, Message { subject, body, link: Some(link), topic: None })
}

/// All that [`tell`] has sent about a contribution.
pub fn notices_about(tx: &Transaction, contribution: &Record) -> Result<Vec<Record>> {
    Ok(notify::linking_to(tx, &page_of(contribution))?.iter().map(|notice| notice.untyped()).collect())
}

fn page_of(contribution: &Record) -> String {
    format!("/#/reviews/{}", contribution.id())
}
