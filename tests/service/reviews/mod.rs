//! Contributed content and its review, through Sunbird's calls.

mod bad_input;
mod contributing;
mod editing;
mod envelope;
mod listing;
mod notifications;
mod precedence;
mod programs;
mod publishing;
mod races;
mod rounds;
mod sets;
mod submitting;
mod verdicts;
