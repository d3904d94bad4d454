//! The sets, policies and rules. `docs/architecture.md` says which area may import which.

pub mod audit;
pub mod challenges;
pub mod governance;
pub mod grading;
pub mod intake;
pub mod marked_queues;
pub mod moderation;
pub mod notify;
pub mod people;
pub mod purge;
pub mod review;
pub mod scoring;
pub mod shapes;
