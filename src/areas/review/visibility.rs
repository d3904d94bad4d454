//! Who may see a contribution.

/// A filter that is true where the caller may see the contribution. `path` is empty or ends in a slash.
pub fn visible(path: &str) -> String {
    let reviews = |of: &str| format!("{path}{of}Reviewers/any(r:r/UserID eq @me)");
    format!("({path}UserID eq @me or {} or {} or {path}Content/CreatedBy eq @me)", reviews("Program/"), reviews(""))
}

/// A filter on a contribution `c`, which is true if the caller is a reviewer in its latest round.
pub const REVIEWS_NOW: &str = "c/Reviewers/any(r:r/UserID eq @me and r/Round eq c/Round)";
