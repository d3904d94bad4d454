//! Sending and withdrawing messages.

use super::tables::Notifications;
use crate::areas::people::Users;
use crate::areas::people::role::{self, ALL_BUT_ADMINS};
use crate::base::Result;
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Draft, Record, Transaction};
use crate::store::outbox;

/// The kind of our items in the outbox.
pub(super) const MAIL: &str = "mail";

pub(super) fn set() -> Declaration<Notifications> {
    Notifications::declaration().read_by(&role::ALL).read_only_where(ALL_BUT_ADMINS, Notifications::UserID.is_caller())
}

pub struct Message {
    pub subject: &'static str,
    pub body: String,
    pub link: Option<String>,
    /// A user gets one message on a topic, until it is withdrawn.
    pub topic: Option<String>,
}

/// Nothing leaves the server unless the transaction commits.
pub fn send(tx: &Transaction, user: i64, message: Message) -> Result<()> {
    send_as(tx, tx.draft(Notifications), user, message)
}

/// `draft` holds the notification's other columns, which say what it is about.
pub fn send_as(tx: &Transaction, draft: Draft<Notifications>, user: i64, message: Message) -> Result<()> {
    let Message { subject, body, link, topic } = message;
    if let Some(topic) = &topic
        && on_topic(tx, user, topic)?.is_some()
    {
        return Ok(());
    }
    let message = draft
        .with(Notifications::UserID, user)
        .with(Notifications::Subject, subject)
        .with(Notifications::Body, body)
        .with(Notifications::Link, link)
        .with(Notifications::Topic, topic);
    let message = tx.insert(message)?;
    if tx.parent(&message, Notifications::User)?.get(Users::Email).is_some() {
        outbox::add(tx.db, MAIL, message.id(), "", tx.context.now)?;
    }
    Ok(())
}

fn on_topic(tx: &Transaction, user: i64, topic: &str) -> Result<Option<Record<Notifications>>> {
    tx.rows(Notifications).equal(Notifications::UserID, user).equal(Notifications::Topic, topic).one()
}

pub fn withdraw(tx: &Transaction, user: i64, topic: &str) -> Result<()> {
    on_topic(tx, user, topic)?.map_or(Ok(()), |message| remove(tx, &message))
}

/// Also stops its mail, if that has not gone yet.
pub fn remove(tx: &Transaction, message: &Record<Notifications>) -> Result<()> {
    outbox::cancel(tx.db, MAIL, message.id())?;
    tx.delete(message)
}
