//! OData's protocol and formats, in every version. What a query means is the business of `queries`.

mod atom;
mod batch;
mod batch_json;
mod changes;
mod csv;
mod errors;
mod etags;
mod json;
mod limits;
mod links;
mod manual;
mod media;
mod metadata;
pub mod multipart;
mod negotiation;
mod openapi;
mod transport;
mod xml;

use serde_json::Value;

use crate::harness::{Client, Reply};

const ROOTS: [&str; 3] = ["odata", "deliveryodata", "odatav2"];

// These are in the demo data, and are written so that every version takes them.
const QUESTION: &str = "Questions(55480852159602)";
const RESULT: &str = "Results(1385113458)";
const TASK: &str = "ScoringTasks(QuestionID=55480852159602,ResultID=1385113458)";
const MARK: &str = "ScoringResults(QuestionID=55480852159602,RubricID=1102098584,ResultID=1385113458)";
const ANSWER: &str = "Answers(QuestionID=55480852159602,ResultID=1385113458,BlockNumber=1,Occurrence=1)";
const ASSESSMENT_ID: i64 = 4_810_273_365_101;

/// Text that each format has to escape in some way.
const AWKWARD: &str = " <a href=\"x\">&amp; 'é' \\ ]]> 雪 🙂\r\n\tend ";

fn get_with(client: &Client, url: &str, header: &str, value: &str) -> Reply {
    client.request("GET", url).header(header, value).send()
}

/// One property of each entity in a list.
#[track_caller]
fn each(entities: &Value, property: &str) -> Value {
    entities.as_array().unwrap().iter().map(|entity| entity[property].clone()).collect()
}

/// `client` is on the v4 root.
#[track_caller]
fn count(client: &Client, set: &str, filter: &str) -> u64 {
    client.get(&format!("{set}/$count?$filter={filter}")).expect(200).text().parse().unwrap()
}
