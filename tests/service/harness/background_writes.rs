//! Writes that go on while a copy is taken, and what the copy must then hold.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;

use super::demo::{ASSESSMENT_ID, ESSAY_ID, MULTIPLE_CHOICE_ID};
use super::{Client, Server, eventually};

/// Stops the writers even if the copying panics.
struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs `copy` while results are added to the demo. Returns those that were acknowledged before it began.
pub fn during(server: &Server, copy: impl FnOnce() -> String) -> Vec<i64> {
    let (admin, is_over, acknowledged) = (server.admin(), AtomicBool::new(false), Mutex::new(Vec::new()));
    let answers = json!([{ "QuestionID": MULTIPLE_CHOICE_ID, "ActualScore": 1 }, { "QuestionID": ESSAY_ID, "Text": "meanwhile" }]);
    let result = json!({ "AssessmentID": ASSESSMENT_ID, "ParticipantName": "load", "Answers": answers });
    let write = || {
        while !is_over.load(Ordering::Relaxed) {
            let id = admin.post("Results", result.clone()).expect(201).json()["ID"].as_i64().unwrap();
            acknowledged.lock().unwrap().push(id);
        }
    };
    std::thread::scope(|scope| {
        let _stop = StopOnDrop(&is_over);
        (0..3).for_each(|_| drop(scope.spawn(write)));
        eventually("the first writes", || acknowledged.lock().unwrap().len() >= 10);
        let before = acknowledged.lock().unwrap().clone();
        copy();
        before
    })
}

/// Each of those results is there, and no result is there in part.
pub fn assert_held(admin: &Client, acknowledged: &[i64]) {
    let results = admin.rows("Results?$filter=ParticipantName eq 'load'&$expand=Answers,ScoringTasks");
    assert!(acknowledged.iter().all(|id| results.iter().any(|result| result["ID"] == *id)));
    for result in &results {
        let parts = ["Answers", "ScoringTasks"].map(|name| result[name].as_array().unwrap().len());
        assert_eq!((parts, &result["TotalScore"]), ([2, 1], &json!(1)), "{result}");
    }
    assert_eq!(admin.rows("Answers?$search=meanwhile").len(), results.len());
}
