//! Drives the real binary, over real sockets and a real database. One test binary keeps linking quick.

mod access;
mod callbacks;
mod challenges;
mod commands;
mod connections;
mod console;
mod faults;
mod governance;
mod grading;
mod harness;
mod intake;
mod manuals;
mod moderation;
mod packages;
mod performance;
mod policies;
mod postgres;
mod protocol;
mod queries;
mod repo;
mod reviews;
mod scoring;
