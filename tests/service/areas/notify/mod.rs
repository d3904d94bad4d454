//! Who is told what, and when.

mod receipts;
mod reviews;
