//! Removing one participant's results, with everything that holds their answers or their marks.

mod removal;

pub use removal::{Participant, require_admin, run, unfinished};
