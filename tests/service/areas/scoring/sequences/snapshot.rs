//! Every mark in the tenant at one moment, as an admin reads it.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::harness::Client;

/// Rows by their addresses, which are written as the audit trail writes them.
pub type Rows = BTreeMap<String, Value>;

pub struct Snapshot {
    /// Each with its `Rubric`, and that with its `Dimensions`.
    pub questions: Rows,
    pub results: Rows,
    /// Each with its `ScoringTask` and its `AnswerAuditLogs`.
    pub answers: Rows,
    pub tasks: Rows,
    pub totals: Rows,
    pub parts: Rows,
    /// Those since the snapshot before, oldest first.
    pub new_events: Vec<Value>,
    pub last_event: i64,
    /// The events of the creations that the trail holds under a result's id.
    pub creations: Vec<Value>,
}

impl Snapshot {
    pub fn take(admin: &Client, last_event: i64) -> Self {
        // Reading is most of the test's time, so only what is used is selected.
        let read = |set: &str, key: &[&str], more: &str| -> Rows {
            let rows = admin
                .rows(&format!("{set}?$format=application/json;odata.metadata=none&$select={},{more}", key.join(",")));
            rows.into_iter().map(|row| (address(set, key, &row), row)).collect()
        };
        let new_events = admin.rows(&format!("AuditEvents?$filter=ID gt {last_event}"));
        Self {
            questions: read(
                "Questions",
                &["ID"],
                "RubricID,MaxScore&$expand=Rubric($select=ID,MaxScore;$expand=Dimensions($select=ID,Order,MaxScore))",
            ),
            results: read("Results", &["ID"], "ParticipantName,UserID,MaxScore,TotalScore,PercentageScore"),
            answers: read(
                "Answers",
                &["QuestionID", "ResultID", "BlockNumber", "Occurrence"],
                "MaxScore,ActualScore&$expand=ScoringTask($select=Status),AnswerAuditLogs($select=ID)",
            ),
            tasks: read("ScoringTasks", &["QuestionID", "ResultID"], "Status"),
            totals: read("ScoringResults", &["QuestionID", "RubricID", "ResultID"], "Score"),
            parts: read("DimensionScores", &["QuestionID", "RubricID", "ResultID", "Order"], "Score"),
            last_event: new_events.last().map_or(last_event, |event| event["ID"].as_i64().unwrap()),
            new_events,
            creations: admin
                .rows("AuditEvents?$filter=EntitySet eq 'Results' and Property eq 'Created'&$select=ResultID"),
        }
    }

    /// `row` is anything with a `QuestionID`.
    pub fn question_of(&self, row: &Value) -> &Value {
        &self.questions[&format!("Questions({})", row["QuestionID"])]
    }

    /// The ScoringResult of a task or of its answer, with its address.
    pub fn total_of(&self, row: &Value) -> Option<(&String, &Value)> {
        self.totals.iter().find(|(_, total)| ["QuestionID", "ResultID"].iter().all(|key| total[key] == row[key]))
    }
}

fn address(set: &str, key: &[&str], row: &Value) -> String {
    match key {
        [only] => format!("{set}({})", row[only]),
        _ => format!("{set}({})", key.iter().map(|name| format!("{name}={}", row[name])).collect::<Vec<_>>().join(",")),
    }
}
