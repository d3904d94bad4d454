//! Background work, and calls to other servers. It names no entity of ours.
//!
//! Each tenant has one [`Worker`], which starts each [`Job`] when it is due. An [`OutboxJob`] sends one kind of
//! item from the outbox, as an area's [`Delivery`] directs. A [`TimedJob`] does work that the area's own rows
//! give a time to.

mod delivery;
mod fault_log;
pub mod http_client;
mod job;
mod lanes;
mod outbox;
mod retry;
pub mod smtp;
#[cfg(test)]
mod tests;
mod timed;
mod worker;

pub use delivery::{Delivery, Next};
pub use job::Job;
pub use lanes::Lanes;
pub use outbox::OutboxJob;
pub use retry::{Failure, RetryPolicy};
pub use timed::TimedJob;
pub use worker::Worker;
