//! Sending notifications from the outbox by SMTP.

use sea_query::{Expr, ExprTrait, Query};

use super::messages::MAIL;
use crate::base::calendar::DAY;
use crate::base::clock;
use crate::jobs::smtp::{LONGEST_ATTEMPT, Letter, Mailer, Outcome};
use crate::store::outbox::{self, Item};
use crate::store::{Db, Result, Statement, Store};

const SET: &str = "Notifications";

const FIRST_RETRY_MILLIS: i64 = 5_000;
const LONGEST_RETRY_MILLIS: i64 = 3_600_000;
/// A message this old is no longer news. It can still be read as a Notification.
const LIFETIME_MILLIS: i64 = 7 * DAY;

/// Sends what is due, and stops at the first sign that the mail server is in trouble.
pub async fn send_due(store: &Store, mailer: &Mailer, tenant: &str) -> Result<()> {
    while store.readers.read(|db| outbox::has_due(db, MAIL, &[], clock::now())).await? {
        let Some((item, letter)) = store.writer.write(take).await? else { break };
        let outcome = match letter {
            Some(letter) => mailer.send(tenant, item.subject, letter).await,
            None => Outcome::Refused("it is too old, or its user has no address any more".into()),
        };
        if let Outcome::Refused(cause) | Outcome::Failed(cause) = &outcome {
            tracing::warn!(tenant, notification = item.subject, cause, "could not send mail");
        }
        let is_in_trouble = matches!(outcome, Outcome::Failed(_));
        store.writer.write(move |db| settle(db, &item, &outcome)).await?;
        if is_in_trouble {
            break;
        }
    }
    Ok(())
}

fn take(db: &Db) -> Result<Option<(Item, Option<Letter>)>> {
    let now = clock::now();
    let Some(item) = outbox::take(db, MAIL, &[], now, now + 2 * LONGEST_ATTEMPT.as_millis() as i64)? else {
        return Ok(None);
    };
    let query = Query::select()
        .columns(["UserID", "CreatedOn", "Subject", "Body"])
        .from(SET)
        .and_where(Expr::col("ID").eq(item.subject).and(Expr::col("CreatedOn").gt(now - LIFETIME_MILLIS)))
        .take();
    let stored = db.first(&Statement::new(&query), |row| {
        let text = |index| row.cell(index).text().unwrap_or_default().to_owned();
        (row.cell(0).integer().unwrap_or_default(), row.cell(1).integer().unwrap_or_default(), text(2), text(3))
    })?;
    let Some((user, created, subject, body)) = stored else { return Ok(Some((item, None))) };
    let query = Query::select().column("Email").from("Users").and_where(Expr::col("ID").eq(user)).take();
    let email = db.first(&Statement::new(&query), |row| row.cell(0).text().map(str::to_owned))?.flatten();
    Ok(Some((item, email.map(|address| Letter { address, subject, body, created }))))
}

fn settle(db: &Db, item: &Item, outcome: &Outcome) -> Result<()> {
    let now = clock::now();
    match outcome {
        Outcome::Failed(_) => {
            let wait = FIRST_RETRY_MILLIS << Ord::min(item.attempts, 10);
            outbox::hold(db, item.id, now + Ord::min(wait, LONGEST_RETRY_MILLIS))
        }
        Outcome::Refused(_) => outbox::finish(db, item.id),
        Outcome::Sent => {
            let is_sent = Expr::col("ID").eq(item.subject);
            db.execute(&Statement::new(Query::update().table(SET).value("MailedOn", now).and_where(is_sent)))?;
            outbox::finish(db, item.id)
        }
    }
}
