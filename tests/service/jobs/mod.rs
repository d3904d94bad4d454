//! The work that is done after a commit.

mod outbox;
mod worker;
