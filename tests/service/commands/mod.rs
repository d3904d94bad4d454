//! The command line.

mod accounts;
mod demo_exercise;
mod demo_reviews;
mod demo_study;
mod explain;
mod import;
mod manual;
mod saved_files;
mod servers;

use crate::harness::Output;

/// Checks that a command failed, printed no result, and gave this cause.
#[track_caller]
fn assert_refused(output: Output, cause: &str) {
    assert!(!output.success && output.stdout.is_empty(), "no refusal for {cause}: {}", output.stdout);
    assert!(output.stderr.contains(cause), "'{cause}' is not in: {}", output.stderr);
}
