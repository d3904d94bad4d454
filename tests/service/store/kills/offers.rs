//! Submissions to a queue, and contributions with their reviews.

use serde_json::{Value, json};

use super::Worker;
use crate::harness::Client;
use crate::harness::contest::id;
use crate::harness::review_desk::{API, Envelope, lesson, text};
use crate::harness::rows::count;

/// Submits one file over and over, under names that count up.
pub struct Entrant {
    pub user: i64,
    pub queue: i64,
    pub file: Value,
}

impl Worker for Entrant {
    fn write(&mut self, user: &Client, number: usize) -> Option<()> {
        let url = format!("repo/v1/evaluation/submission?etag={}", self.file["etag"].as_str().unwrap());
        let name = number.to_string();
        let body = json!({ "evaluationId": self.queue, "entityId": self.file["id"], "versionNumber": 1, "name": name });
        let reply = user.on("rest").request("POST", &url).json(body).try_send().ok()?;
        assert!(id(&reply.expect(201).json()) > 0);
        Some(())
    }

    fn stored(&mut self, admin: &Client) -> usize {
        let own = format!("Submissions?$filter=UserID eq {}", self.user);
        let stored = count(admin, &own);
        let latest = admin.read(&format!("{own}&$orderby=ID desc&$top=1&$expand=Contributors"))["value"][0].take();
        assert_eq!(latest["Name"], stored.to_string());
        assert_eq!(latest["Contributors"].as_array().unwrap().len(), 1, "{latest}");
        stored
    }
}

/// Makes a contribution, submits it and has it approved, over and over. Each of the three is one write.
pub struct Author {
    lesson: Value,
    user: i64,
    reviewer: i64,
    reviewers_token: String,
    latest: String,
}

impl Author {
    pub fn new(author: &Client, program: &str, reviewer: i64, reviewers_token: String) -> Self {
        Self { lesson: lesson(author, program), user: author.id, reviewer, reviewers_token, latest: String::new() }
    }
}

impl Worker for Author {
    fn write(&mut self, user: &Client, number: usize) -> Option<()> {
        let reviewer = self.reviewer.to_string();
        let (user, operation, request) = match number % 3 {
            1 => (user.clone(), "create", self.lesson.clone()),
            2 => (user.clone(), "review", json!({ "contribution": { "identifier": self.latest } })),
            _ => {
                let review = json!({ "contributionId": self.latest, "status": "Approved", "reviewerId": reviewer });
                (user.bearer(&self.reviewers_token), "update", json!({ "review": review }))
            }
        };
        let call = user.request("POST", &format!("{API}/contribution/{operation}")).json(json!({ "request": request }));
        self.latest = text(&call.try_send().ok()?.result()["contribution"]["identifier"]);
        Some(())
    }

    fn stored(&mut self, admin: &Client) -> usize {
        let own = format!("Contributions?$filter=UserID eq {}", self.user);
        let newest = format!("{own}&$orderby=ID desc&$top=1&$expand=Reviews,Content($expand=Revisions)");
        let latest = admin.read(&newest)["value"][0].take();
        let steps =
            1 + ["Draft", "Submitted", "Approved"].iter().position(|status| latest["Status"] == *status).unwrap();
        let reviews: Vec<_> = latest["Reviews"].as_array().unwrap().iter().map(|review| &review["Status"]).collect();
        assert_eq!(reviews, Vec::from_iter((steps > 1).then_some(&latest["Status"])), "{latest}");
        assert_eq!(latest["Content"]["Revisions"].as_array().unwrap().len(), 1, "{latest}");
        self.latest = text(&latest["Identifier"]);
        3 * count(admin, &format!("{own} and Status eq 'Approved'")) + steps % 3
    }
}
