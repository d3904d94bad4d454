//! Scores that go through a program's review levels before they count.

mod bypass;
mod candidates;
mod corrections;
mod endings;
mod neighbours;
mod own_marks;
mod reviewers;
mod rounds;
mod sight;
