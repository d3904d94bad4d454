//! Checks of what commands print and leave behind.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::Output;

/// Checks that a command failed, printed no result, and gave this cause.
#[track_caller]
pub fn assert_refused(output: Output, cause: &str) {
    assert!(!output.success && output.stdout.is_empty(), "no refusal for {cause}: {}", output.stdout);
    assert!(output.stderr.contains(cause), "'{cause}' is not in: {}", output.stderr);
}

#[track_caller]
pub fn assert_private(path: &Path) {
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0, "others can reach {}", path.display());
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{text:?} should have {part:?}"));
}
