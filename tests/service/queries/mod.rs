//! The query language: what a read returns.

mod case_file;
mod cases;
mod generated;
mod mutation;
mod pages;
mod paging;
