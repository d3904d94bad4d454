//! Contributed content and its review, through Sunbird's calls.

mod contributing;
mod editing;
mod endings;
mod precedence;
mod programs;
mod publishing;
mod races;
mod rounds;
mod sets;
mod submitting;
mod unsent;
mod verdicts;
