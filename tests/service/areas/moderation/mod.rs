//! Scores that go through a program's review levels before they count.

mod bypass;
mod candidates;
mod endings;
mod neighbours;
mod reviewers;
mod rounds;
mod sight;
