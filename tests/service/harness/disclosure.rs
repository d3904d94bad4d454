//! Looking for a text in all that a user can read of reviews.

use serde_json::json;

use super::Client;
use super::review_desk::Calls;

/// Whether the text is in the user's `contribution/list`, or on any root in a set of reviews or scores.
#[track_caller]
pub fn is_shown(reader: &Client, text: &str) -> bool {
    let urls = [
        "Contents",
        "ContentRevisions",
        "Reviews",
        "Contributions?$expand=Content,SubmittedContent,PublishedContent,Reviews",
        "ScoringResults",
        "DimensionScores",
    ];
    let on_root = |root| urls.map(|url| reader.on(root).get(url));
    let replies = ["odata", "deliveryodata", "odatav2"].into_iter().flat_map(on_root);
    replies.chain([reader.contribution("list", json!({}))]).any(|reply| reply.expect(200).text().contains(text))
}
