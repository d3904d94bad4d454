//! Messages to users. Each can be read as a Notification, and goes out by mail if its user has an address.

mod mail;

pub use mail::{Mailer, send_due};

use crate::access::role::{ADMIN, COMPLIANCE, PARTICIPANT, REPORTER, SCORER};
use crate::access::users;
use crate::odata::Result;
use crate::odata::model::{Column, Declarations, EntitySet, Exposure, Navigation};
use crate::odata::write::Transaction;
use crate::store::schema::{Columns, index, integer, numbered_table, reference, required, required_text, text};
use crate::store::{self, Db, outbox};

const SET: &str = "Notifications";
const MAIL: &str = "mail";

pub fn create_table(db: &Db) -> store::Result<()> {
    db.create_table(
        numbered_table(SET, "ID")
            .with(required, &["UserID", "CreatedOn"])
            .col(integer("MailedOn"))
            .with(required_text, &["Subject", "Body"])
            .col(text("Link"))
            .foreign_key(&mut reference("UserID", "Users")),
    )?;
    db.create_index(&index(SET, "by_user", &["UserID"]))
}

pub fn declare(sets: &mut Declarations) {
    sets.add([EntitySet::new(SET, "Notification", "Messages to a user.")
        .numbered()
        .columns([Column::int64("UserID").required(), Column::timestamp("CreatedOn"), Column::time("MailedOn")])
        .columns([Column::text("Subject").required(), Column::text("Body").required(), Column::text("Link")])
        .navigations([Navigation::parent("User", "Users", &[("UserID", "ID")]).back(SET)])
        .exposed(Exposure::Served)
        .read_by(&[ADMIN])
        .read_where(&[PARTICIPANT, SCORER, COMPLIANCE, REPORTER], "UserID eq @me")]);
    sets.amend("Users", |users| users.navigations([Navigation::many(SET, SET, &[("ID", "UserID")])]));
}

/// Returns the notification's id. Nothing leaves the server unless the transaction commits.
pub fn send(tx: &Transaction, user: i64, subject: &str, body: String, link: Option<&str>) -> Result<i64> {
    let message = tx.draft(SET).with("UserID", user).with("Subject", subject).with("Body", body).with("Link", link);
    let id = tx.insert(message)?.id();
    if users::email(tx.db, user)?.is_some() {
        outbox::add(tx.db, MAIL, id, tx.context.now)?;
    }
    Ok(id)
}
