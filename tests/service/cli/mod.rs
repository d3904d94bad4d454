//! The command line.

mod accounts;
mod backup;
mod demo_exercise;
mod demo_reviews;
mod demo_study;
mod explain;
mod killed_commands;
mod manual;
mod policies;
mod servers;
