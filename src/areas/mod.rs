//! The sets, policies and rules. `docs/architecture.md` says which area may import which.

pub mod audit;
pub mod challenges;
pub mod downloads;
pub mod files;
pub mod graded_queues;
pub mod grading;
pub mod intake;
pub mod marked_queues;
pub mod moderation;
pub mod notify;
pub mod people;
pub mod purge;
pub mod quota;
pub mod requirements;
pub mod review;
pub mod schemas;
pub mod scoring;
pub mod shapes;
