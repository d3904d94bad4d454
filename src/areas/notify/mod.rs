//! Messages to users. Each can be read as a Notification, and goes out by mail if its user has an address.

mod mail;
mod messages;
mod tables;

pub use mail::MailDelivery;
pub use messages::{Message, remove, send, send_as, withdraw};
pub use tables::Notifications;

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add(messages::set());
    tables::link_users(sets);
}
