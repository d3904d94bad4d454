//! A part of the model, and random rows for it that are full of nulls, ties and awkward text.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::json;

use super::tree::Kind::{self, Integer, Text, Time};
use super::tree::Value;
use crate::harness::Server;

pub struct Set {
    pub name: &'static str,
    /// The first columns.
    pub key_length: usize,
    pub columns: &'static [(&'static str, Kind)],
    pub navigations: &'static [Navigation],
}

pub struct Navigation {
    pub name: &'static str,
    pub target: &'static str,
    pub is_collection: bool,
    /// A column here and its equal there.
    on: &'static [(&'static str, &'static str)],
}

const fn one(name: &'static str, target: &'static str, on: &'static [(&str, &str)]) -> Navigation {
    Navigation { name, target, is_collection: false, on }
}

const fn many(name: &'static str, target: &'static str, on: &'static [(&str, &str)]) -> Navigation {
    Navigation { name, target, is_collection: true, on }
}

const SAME_TASK: &[(&str, &str)] = &[("QuestionID", "QuestionID"), ("ResultID", "ResultID")];

pub const SETS: &[Set] = &[
    Set {
        name: "Groups",
        key_length: 1,
        columns: &[("ID", Integer), ("Name", Text), ("Description", Text)],
        navigations: &[
            one("ParentGroup", "Groups", &[("ParentGroupID", "ID")]),
            many("SubGroups", "Groups", &[("ID", "ParentGroupID")]),
            many("ScoringTasks", "ScoringTasks", &[("Name", "GroupName")]),
        ],
    },
    Set {
        name: "Assessments",
        key_length: 1,
        columns: &[("ID", Integer), ("Name", Text)],
        navigations: &[many("Results", "Results", &[("ID", "AssessmentID")])],
    },
    Set {
        name: "Questions",
        key_length: 1,
        columns: &[("ID", Integer), ("Author", Text), ("MaxScore", Integer)],
        navigations: &[many("Answers", "Answers", &[("ID", "QuestionID")])],
    },
    Set {
        name: "Results",
        key_length: 1,
        columns: &[
            ("ID", Integer),
            ("ParticipantName", Text),
            ("GroupName", Text),
            ("TotalScore", Integer),
            ("TimeTaken", Integer),
            ("WhenStarted", Time),
            ("WhenFinished", Time),
        ],
        navigations: &[
            one("Assessment", "Assessments", &[("AssessmentID", "ID")]),
            many("Answers", "Answers", &[("ID", "ResultID")]),
            many("ScoringTasks", "ScoringTasks", &[("ID", "ResultID")]),
        ],
    },
    Set {
        name: "Answers",
        key_length: 2,
        columns: &[("QuestionID", Integer), ("ResultID", Integer), ("ActualScore", Integer), ("AnswerTruncated", Text)],
        navigations: &[
            one("Question", "Questions", &[("QuestionID", "ID")]),
            one("Result", "Results", &[("ResultID", "ID")]),
            one("ScoringTask", "ScoringTasks", SAME_TASK),
        ],
    },
    Set {
        name: "ScoringTasks",
        key_length: 2,
        columns: &[("QuestionID", Integer), ("ResultID", Integer), ("Status", Integer)],
        navigations: &[
            one("Group", "Groups", &[("GroupName", "Name")]),
            one("Result", "Results", &[("ResultID", "ID")]),
            one("Assessment", "Assessments", &[("AssessmentID", "ID")]),
            many("Answer", "Answers", SAME_TASK),
        ],
    },
];

pub const TEXTS: [&str; 14] =
    ["a", "A", "ab", "a b", " a ", "a%", "a_", "'", "\"a\"", "é", "Éa😀", "a+b&c;d)", "null", "\\"];
/// 2025-12-31T23:59:59.999Z, the next two milliseconds, a leap day, and a time before 1970.
pub const TIMES: [i64; 5] = [1_767_225_599_999, 1_767_225_600_000, 1_767_225_600_001, 1_709_210_096_250, -1_500];

pub fn set(name: &str) -> &'static Set {
    SETS.iter().find(|set| set.name == name).unwrap()
}

#[derive(Clone, Default)]
pub struct Row {
    /// `None` once it has been aggregated.
    pub set: Option<&'static Set>,
    /// A value that was grouped by is kept under its whole path.
    pub values: BTreeMap<String, Value>,
}

/// Each set's rows, in the order of their keys.
#[derive(Default)]
pub struct World(BTreeMap<&'static str, Vec<Row>>);

pub fn text(rng: &mut Rng) -> Value {
    Value::Text(rng.choice(TEXTS).unwrap().to_owned())
}

/// Null, one time in three.
fn maybe(rng: &mut Rng, value: impl FnOnce(&mut Rng) -> Value) -> Value {
    if rng.u8(..3) == 0 { Value::Null } else { value(rng) }
}

impl World {
    pub fn random(rng: &mut Rng, participant: i64) -> Self {
        use Value::Integer as Int;
        let mut world = Self::default();
        let small = |rng: &mut Rng| Int(rng.i64(-3..=4));
        let time = |rng: &mut Rng| Value::Time(rng.choice(TIMES).unwrap());
        let group = |index: usize| Value::Text(TEXTS[index].to_owned());
        for id in 1..=9 {
            let name = if id % 4 == 0 { Value::Null } else { group(id as usize - 1) };
            let parent = if id == 1 { Value::Null } else { maybe(rng, |rng| Int(rng.i64(1..id.min(4)))) };
            let description = maybe(rng, text);
            world.add(
                "Groups",
                [("ID", Int(id)), ("Name", name), ("Description", description), ("ParentGroupID", parent)],
            );
        }
        for id in 1..=4 {
            world.add("Assessments", [("ID", Int(id)), ("Name", maybe(rng, text))]);
            let most = maybe(rng, |rng| Int(rng.i64(0..3)));
            world.add("Questions", [("ID", Int(id)), ("Author", maybe(rng, text)), ("MaxScore", most)]);
        }
        for id in 1..=20 {
            let result = [
                ("ID", Int(id)),
                ("AssessmentID", Int(rng.i64(1..=3))),
                ("ParticipantName", if id % 9 == 0 { Value::Text(String::new()) } else { maybe(rng, text) }),
                ("GroupName", maybe(rng, |rng| group(rng.usize(..4)))),
                ("TotalScore", maybe(rng, small)),
                ("TimeTaken", maybe(rng, small)),
                ("WhenStarted", maybe(rng, time)),
                ("WhenFinished", maybe(rng, time)),
                ("UserID", maybe(rng, |_| Int(participant))),
            ];
            world.add("Results", result);
        }
        for (question, result) in (1..=3).flat_map(|question| (1..=20).map(move |result| (question, result))) {
            let [question, result_id] = [("QuestionID", Int(question)), ("ResultID", Int(result))];
            if rng.bool() {
                continue;
            }
            let (score, preview) = (("ActualScore", Int(rng.i64(0..4))), ("AnswerTruncated", maybe(rng, text)));
            world.add("Answers", [question.clone(), result_id.clone(), score, preview]);
            if rng.u8(..4) > 0 {
                let owner = &world.0["Results"][result as usize - 1];
                let [group, assessment] = ["GroupName", "AssessmentID"].map(|name| (name, owner.values[name].clone()));
                world.add("ScoringTasks", [question, result_id, ("Status", Int(rng.i64(0..4))), group, assessment]);
            }
        }
        world
    }

    fn add<const N: usize>(&mut self, name: &'static str, values: [(&str, Value); N]) {
        let values = values.into_iter().map(|(column, value)| (column.to_owned(), value)).collect();
        self.0.entry(name).or_default().push(Row { set: Some(set(name)), values });
    }

    pub fn rows(&self, set: &str) -> &[Row] {
        self.0.get(set).map_or(&[], Vec::as_slice)
    }

    pub fn related(&self, row: &Row, name: &str) -> Vec<&Row> {
        let navigation = row.set.unwrap().navigations.iter().find(|navigation| navigation.name == name).unwrap();
        let is_linked = |other: &&Row| {
            navigation
                .on
                .iter()
                .all(|(near, far)| row.values[*near] != Value::Null && row.values[*near] == other.values[*far])
        };
        self.rows(navigation.target).iter().filter(is_linked).collect()
    }

    /// A participant's own results and their answers.
    pub fn seen_by(&self, user: i64) -> Self {
        let is_own = |result: &Row| result.values["UserID"] == Value::Integer(user);
        let results = self.rows("Results").iter().filter(|result| is_own(result));
        let answers = self.rows("Answers").iter().filter(|answer| is_own(self.related(answer, "Result")[0]));
        Self([("Results", results.cloned().collect()), ("Answers", answers.cloned().collect())].into())
    }

    pub fn load_into(&self, server: &Server) {
        let sheets: Vec<_> = self.0.keys().map(|set| (format!("{set}.csv"), self.sheet(set))).collect();
        let sheets: Vec<_> = sheets.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        server.folder.import(&sheets).ok();
        // Answers fill in their result's null totals, and a sheet cannot hold an empty text.
        server.folder.import(&[("Results.csv", &self.sheet("Results"))]).ok();
        for row in self.rows("Results").iter().filter(|row| row.values["ParticipantName"].json() == "") {
            let address = format!("Results({})", row.values["ID"].json());
            server.admin().patch(&address, json!({"ParticipantName": ""})).expect(204);
        }
    }

    fn sheet(&self, set: &str) -> String {
        let is_copied = |name: &str| set == "ScoringTasks" && ["GroupName", "AssessmentID"].contains(&name);
        let names: Vec<_> = self.rows(set)[0].values.keys().filter(|name| !is_copied(name)).collect();
        let cell = |value: &Value| match value.json() {
            serde_json::Value::Null => String::new(),
            serde_json::Value::String(text) => text,
            number => number.to_string(),
        };
        let mut sheet = csv::Writer::from_writer(Vec::new());
        sheet.write_record(&names).unwrap();
        for row in self.rows(set) {
            sheet.write_record(names.iter().map(|name| cell(&row.values[*name]))).unwrap();
        }
        String::from_utf8(sheet.into_inner().unwrap()).unwrap()
    }
}
