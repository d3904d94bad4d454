//! Mailing notifications from the outbox.

use std::sync::Arc;
use std::time::Duration;

use super::messages::MAIL;
use super::tables::Notifications;
use crate::areas::people::Users;
use crate::base::Result;
use crate::base::calendar::DAY;
use crate::engine::Backend;
use crate::engine::write::Transaction;
use crate::jobs::smtp::{self, Letter, Mailer};
use crate::jobs::{Delivery, Failure, Lanes, Next, RetryPolicy};
use crate::store::outbox::Item;

/// A message this old is no longer news. It can still be read as a Notification.
const LIFETIME: i64 = 7 * DAY;

pub struct MailDelivery {
    mailer: Mailer,
    lanes: Lanes,
}

impl MailDelivery {
    /// A tenant's mail goes one message at a time, and so in order.
    pub fn new(mailer: Mailer) -> Self {
        Self { mailer, lanes: Lanes::new(1, smtp::TIMEOUT) }
    }
}

impl Delivery for MailDelivery {
    const KIND: &'static str = MAIL;
    const PURPOSE: &'static str = "send mail";
    const HOLD: Duration = smtp::TIMEOUT.saturating_mul(2);
    const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(1);

    type Message = Letter;
    type Reply = ();
    type Output = ();

    fn lanes(&self) -> &Lanes {
        &self.lanes
    }

    fn retry_policy(&self) -> RetryPolicy {
        RetryPolicy { first_delay: Duration::from_secs(5), longest_delay: Duration::from_secs(3_600), most_tries: None }
    }

    fn prepare(&self, tx: &Transaction, item: &Item) -> Result<Option<Letter>> {
        let tenant = &tx.context.site.tenant;
        if let Some(notification) = tx.find(Notifications, item.subject)?
            && notification.get(Notifications::CreatedOn) > tx.context.now - LIFETIME
            && let Some(address) = tx.parent(&notification, Notifications::User)?.to_text(Users::Email)
        {
            return Ok(Some(Letter {
                id: format!("{}.{}.{tenant}", item.subject, notification.get(Notifications::CreatedOn)),
                address,
                subject: notification.get(Notifications::Subject).to_owned(),
                body: notification.get(Notifications::Body).to_owned(),
            }));
        }
        self.log_failure(tenant, item, &Failure::permanent("it is too old, or its user has no address any more"));
        Ok(None)
    }

    async fn send(&self, _: &Arc<Backend>, letter: &Letter) -> Result<(), Failure> {
        self.mailer.send(letter).await
    }

    fn settle(
        &self,
        tx: &Transaction,
        item: &Item,
        _: &Letter,
        outcome: Result<&(), &Failure>,
    ) -> Result<(Next, Option<()>)> {
        if let Err(failure) = outcome {
            let may_retry = self.retry_policy().allows_another(item.attempts, failure);
            return Ok((if may_retry { Next::Retry } else { Next::Finish }, None));
        }
        if let Some(notification) = tx.find(Notifications, item.subject)? {
            tx.update(&notification, notification.edit().with(Notifications::MailedOn, tx.context.now))?;
        }
        Ok((Next::Finish, Some(())))
    }

    fn log_failure(&self, tenant: &str, item: &Item, failure: &Failure) {
        tracing::warn!(tenant, notification = item.subject, cause = failure.reason, "could not send mail");
    }
}
