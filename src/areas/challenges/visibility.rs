//! Who may see a submission and the rows that belong to it.

use crate::areas::people::grants::{self, READ_PRIVATE_SUBMISSION};

/// The row policy. `path` is empty or ends in a slash, and leads to a submission.
pub fn visible(path: &str) -> String {
    let judges = grants::held(&format!("{path}Evaluation/"), READ_PRIVATE_SUBMISSION);
    format!("{path}Contributors/any(c:c/PrincipalID eq @me) or {judges}")
}
