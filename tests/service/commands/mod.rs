//! The command line.

mod accounts;
mod backup;
mod demo_exercise;
mod demo_reviews;
mod demo_study;
mod explain;
mod export;
mod formats;
mod import;
mod manual;
mod purge;
mod saved_files;
mod servers;
