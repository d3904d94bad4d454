//! Messages to users. Each can be read as a Notification, and goes out by mail if its user has an address.

mod mail;

pub use mail::{Mailer, send_due};

use crate::areas::people::role::{ADMIN, COMPLIANCE, PARTICIPANT, REPORTER, SCORER};
use crate::areas::people::users;
use crate::base::Result;
use crate::engine::model::{Column, Declarations, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Transaction};
use crate::store::outbox;

const SET: &str = "Notifications";
const MAIL: &str = "mail";

pub fn declare(sets: &mut Declarations) {
    sets.add([EntitySet::new(SET, "Notification", "Messages to a user.")
        .numbered()
        .columns([Column::int64("UserID").required(), Column::timestamp("CreatedOn"), Column::time("MailedOn")])
        .columns([Column::text("Subject").required(), Column::text("Body").required(), Column::text("Link")])
        .columns([Column::text("Topic").hidden()])
        .navigations([Navigation::parent("User", "Users", &[("UserID", "ID")]).back(SET)])
        .exposed(Exposure::Served)
        .read_by(&[ADMIN])
        .read_where(&[PARTICIPANT, SCORER, COMPLIANCE, REPORTER], "UserID eq @me")]);
    sets.amend("Users", |users| users.navigations([Navigation::many(SET, SET, &[("ID", "UserID")])]));
}

pub struct Message {
    pub subject: &'static str,
    pub body: String,
    pub link: Option<String>,
    /// A user gets one message on a topic, until it is withdrawn.
    pub topic: Option<String>,
}

/// Nothing leaves the server unless the transaction commits.
pub fn send(tx: &Transaction, user: i64, Message { subject, body, link, topic }: Message) -> Result<()> {
    if topic.is_some() && tx.rows(SET).equal("UserID", user).equal("Topic", topic.clone()).exists()? {
        return Ok(());
    }
    let message = tx.draft(SET).with("UserID", user).with("Subject", subject).with("Body", body);
    let id = tx.insert(message.with("Link", link).with("Topic", topic))?.id();
    if users::email(tx.db, user)?.is_some() {
        outbox::add(tx.db, MAIL, id, "", tx.context.now)?;
    }
    Ok(())
}

pub fn withdraw(tx: &Transaction, user: i64, topic: &str) -> Result<()> {
    let message = tx.rows(SET).equal("UserID", user).equal("Topic", topic).first()?;
    message.map_or(Ok(()), |message| remove(tx, &message))
}

/// The messages whose link ends so, whatever address the server had when it sent them.
pub fn linking_to(tx: &Transaction, path: &str) -> Result<Vec<Record>> {
    tx.rows(SET).such_that("endswith(Link,@path)").given("path", path).all()
}

/// Also stops its mail, if that has not gone yet.
pub fn remove(tx: &Transaction, message: &Record) -> Result<()> {
    outbox::cancel(tx.db, MAIL, message.id())?;
    tx.delete(message)
}
