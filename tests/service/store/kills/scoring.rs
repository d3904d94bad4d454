//! Marks and results.

use serde_json::{Value, json};

use super::Worker;
use crate::harness::Client;
use crate::harness::demo::{ASSESSMENT_ID, ESSAY_ID, MULTIPLE_CHOICE_ID, task_url};
use crate::harness::rows::count;

/// Scores one answer over and over. Each time is numbered, and leaves one audit entry.
pub struct Scorer {
    mark: Value,
    earlier_entries: usize,
}

impl Scorer {
    pub fn new(admin: &Client, mark: Value) -> Self {
        let scorer = Self { mark, earlier_entries: 0 };
        Self { earlier_entries: scorer.entries(admin), ..scorer }
    }

    fn urls(&self) -> [String; 2] {
        let key = format!("QuestionID={},ResultID={}", self.mark["QuestionID"], self.mark["ResultID"]);
        [
            format!("ScoringResults({key},RubricID={})", self.mark["RubricID"]),
            format!("Answers({key},BlockNumber=1,Occurrence=1)"),
        ]
    }

    fn entries(&self, admin: &Client) -> usize {
        count(admin, &format!("{}/AnswerAuditLogs", self.urls()[1]))
    }
}

impl Worker for Scorer {
    fn write(&mut self, user: &Client, number: usize) -> Option<()> {
        let task = task_url(&self.mark);
        let [mark, _] = self.urls();
        let steps = [
            (&task, json!({ "Status": 2 })),
            (&mark, json!({ "Score": number % 3, "Comments": number.to_string() })),
            (&task, json!({ "Status": 3 })),
        ];
        let request = |(place, (url, body)): (usize, _)| {
            let (id, headers) = (place.to_string(), json!({ "if-match": "*" }));
            json!({ "id": id, "atomicityGroup": "all", "method": "patch", "url": url, "headers": headers, "body": body })
        };
        let requests: Value = steps.into_iter().enumerate().map(request).collect();
        let batch = user.request("POST", "$batch").json(json!({ "requests": requests }));
        let reply = batch.try_send().ok()?.expect(200).json();
        assert!((0..3).all(|place| reply["responses"][place]["status"] == 204), "{reply}");
        Some(())
    }

    fn stored(&mut self, admin: &Client) -> usize {
        let [mark, answer] = self.urls().map(|url| admin.read(&url));
        let stored: usize = mark["Comments"].as_str().unwrap().parse().unwrap();
        assert_eq!([&mark["Score"], &answer["ActualScore"]], [stored % 3; 2]);
        assert_eq!(self.entries(admin), self.earlier_entries + stored);
        let result = format!("Results({})?$expand=Answers($select=ActualScore)", self.mark["ResultID"]);
        assert_total_adds_up(&admin.read(&result));
        stored
    }
}

/// Adds results, each with two answers and a task, under ids that count up.
pub struct Deliverer {
    highest_earlier_id: usize,
    checked: usize,
}

impl Deliverer {
    pub fn new(admin: &Client) -> Self {
        let highest = admin.read("Results?$orderby=ID desc&$top=1")["value"][0]["ID"].as_u64().unwrap();
        Self { highest_earlier_id: highest as usize, checked: 0 }
    }
}

impl Worker for Deliverer {
    fn write(&mut self, user: &Client, number: usize) -> Option<()> {
        let answers = json!([
            { "QuestionID": MULTIPLE_CHOICE_ID, "ActualScore": 1 },
            { "QuestionID": ESSAY_ID, "Text": format!("essay{number}") },
        ]);
        let id = self.highest_earlier_id + number;
        let result = json!({ "ID": id, "AssessmentID": ASSESSMENT_ID, "ParticipantName": "load", "Answers": answers });
        user.request("POST", "Results").json(result).try_send().ok()?.expect(201);
        Some(())
    }

    fn stored(&mut self, admin: &Client) -> usize {
        let earlier = self.highest_earlier_id;
        let after = |number: usize| format!("Results?$filter=ID gt {}", earlier + number);
        for result in admin.rows(&format!("{}&$expand=Answers,ScoringTasks", after(self.checked))) {
            self.checked += 1;
            let parts = ["Answers", "ScoringTasks"].map(|name| result[name].as_array().unwrap().len());
            assert_eq!((&result["ID"], parts), (&json!(earlier + self.checked), [2, 1]), "{result}");
            assert_total_adds_up(&result);
        }
        assert_eq!(count(admin, &format!("Answers?$search=essay{}", self.checked)), 1);
        count(admin, &after(0))
    }
}

fn assert_total_adds_up(result: &Value) {
    let scores = result["Answers"].as_array().unwrap().iter().filter_map(|answer| answer["ActualScore"].as_i64());
    assert_eq!(result["TotalScore"], scores.sum::<i64>(), "{result}");
}
