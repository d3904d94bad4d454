//! CSV and xlsx, in and out.

mod export;
mod import;
mod saved_files;
