//! The requests that tools written for the Delivery API make, spelled as they spell them.

use serde_json::{Value, json};

use crate::harness::Server;
use crate::harness::rows::{count, pick, pick_each};

const TASK: &str = "ScoringTasks(QuestionID=55480852159602L,ResultID=1385113458)";
const MARK: &str = "ScoringResults(QuestionID=55480852159602L,RubricID=1102098584,ResultID=1385113458)";
const DIMENSION: &str = "DimensionScores(QuestionID=55480852159602L,RubricID=1102098584,ResultID=1385113458,Order=1)";
const ANSWER: &str = "Answers(QuestionID=55480852159602L,ResultID=1385113458,Occurrence=1,BlockNumber=1)";

#[test]
fn a_tool_lists_work() {
    let server = Server::demo();
    let tool = server.role("scorer").on("deliveryodata");
    let groups = tool.rows("Groups");
    assert_eq!(groups.len(), 6);
    assert!(groups.iter().any(|group| group["Name"] == "ODataTestGroup"));

    let newest_first = "ScoringTasks?$filter=Status eq 0&$orderby=Result/WhenFinished desc";
    assert_eq!(tool.read(newest_first)["value"].as_array().unwrap().len(), 100);
    let (tasks, results) = (tool.rows(newest_first), tool.rows("Results"));
    let finished = |task: &Value| {
        results.iter().find(|result| result["ID"] == task["ResultID"]).unwrap()["WhenFinished"].to_string()
    };
    assert_eq!(tasks.len(), 118);
    assert!(tasks.iter().all(|task| task["Status"] == 0));
    assert!(tasks.iter().rev().map(finished).is_sorted());

    let waiting =
        tool.get("ScoringTasks/$count?$filter=Group/Name eq 'ODataTestGroup' and (Status eq 0 or Status eq 1)");
    assert_eq!(waiting.expect(200).text(), "43");
    let of_group = tool.rows("ScoringTasks?$expand=Question,Result&$filter=Group/Name eq 'ODataTestGroup'");
    assert_eq!(of_group.iter().filter(|task| task["Status"].as_i64().unwrap() < 2).count(), 43);
    for task in of_group {
        assert_eq!(task["Question"]["ID"], task["QuestionID"]);
        assert_eq!(pick(&task["Result"], &["ID", "GroupName"]), json!([task["ResultID"], "ODataTestGroup"]));
    }
}

#[test]
fn a_tool_opens_a_task() {
    let server = Server::demo();
    let tool = server.role("scorer").on("deliveryodata");
    let task = tool.read(&format!("{TASK}?$expand=Answer,Question"));
    assert_eq!(pick(&task, &["QuestionID", "ResultID", "Status"]), json!(["55480852159602", 1_385_113_458, 0]));
    assert_eq!(task["Question"]["ID"], "55480852159602");
    assert_eq!(pick_each(task["Answer"].as_array().unwrap(), &["MaxScore", "ActualScore"]), json!([[10, 0]]));
    let marks = tool.rows(&format!("{TASK}/ScoringResult"));
    assert_eq!(pick_each(&marks, &["RubricID", "Score"]), json!([[1_102_098_584, null]]));

    for (entity, word) in [("Questions(55480852159602L)", "antibiotic"), (ANSWER, "MRSA")] {
        let url = format!("{entity}/$value");
        let (head, body) = (tool.request("HEAD", &url).send().expect(200), tool.get(&url).expect(200));
        assert!(body.text().contains(word), "{}", body.text());
        assert_eq!(head.header("content-type"), Some("text/plain; charset=utf-8"));
        assert_eq!(head.header("content-length"), Some(body.bytes.len().to_string().as_str()));
    }

    let rubric = tool.read("Questions(55480852159602L)/Rubric(1102098584)");
    assert_eq!(pick(&rubric, &["MaxScore", "ShowParticipant"]), json!([10, "1"]));
    tool.get("Questions(55480852159602L)/Rubric(1102098585)").refused(404, "NotFound");
    let result = tool.read("Results(1385113458)?$expand=Answers/Question");
    let answers = result["Answers"].as_array().unwrap();
    assert_eq!(answers.len(), 5);
    assert!(answers.iter().all(|answer| answer["Question"]["ID"] == answer["QuestionID"]));

    let scores = tool.rows(&format!("{MARK}/DimensionScores?$expand=Dimension"));
    let dimensions: Vec<_> = scores.iter().map(|score| score["Dimension"].clone()).collect();
    assert_eq!(pick_each(&dimensions, &["Order", "MaxScore"]), json!([[1, 2], [2, 2], [3, 6]]));
    assert_eq!(pick(&tool.read(&format!("{MARK}/{DIMENSION}")), &["Order", "Score"]), json!([1, null]));
}

#[test]
fn a_tool_sends_back_whole_entities_as_it_read_them() {
    for root in ["deliveryodata", "odatav2"] {
        let server = Server::demo();
        let tool = server.role("scorer").on(root);
        let read = |url: &str| {
            let body = tool.read(url);
            body.get("d").unwrap_or(&body).clone()
        };
        // All three are read first, so the result is saved with a stamp from before the other writes.
        let (mut dimension, mut mark, mut task) = (read(DIMENSION), read(MARK), read(TASK));
        (dimension["Score"], mark["Score"], task["Status"]) = (json!(2), json!(8), json!(3));
        for (url, entity) in [(DIMENSION, dimension), (MARK, mark), (TASK, task)] {
            let saved = tool.put(url, entity).expect(204);
            assert_eq!(saved.header("etag").unwrap(), tool.get(url).header("etag").unwrap());
        }
        assert_eq!(read(DIMENSION)["Score"], 2);
        assert_eq!(read(ANSWER)["ActualScore"], 8);
        assert_eq!(pick(&read("Results(1385113458)"), &["TotalScore", "PercentageScore"]), json!([9, 45]));
    }
}

#[test]
fn the_demo_has_an_image_and_tasks_in_every_state() {
    let server = Server::demo();
    let tool = server.role("scorer").on("deliveryodata");
    let url = "Answers(QuestionID=55480852159604L,ResultID=1385113457,Occurrence=1,BlockNumber=1)/$value";
    let image = tool.get(url).expect(200);
    assert_eq!(image.header("content-type"), Some("image/png"));
    assert_eq!(image.bytes, include_bytes!("../../../../fixtures/demo/media/food-chain.png"));
    let tasks = |status| count(&tool, &format!("ScoringTasks?$filter=Status eq {status}"));
    assert_eq!([0, 1, 2, 3].map(tasks), [118, 23, 43, 119]);
    for result in tool.rows("Results?$expand=Answers") {
        let sum =
            |name: &str| result["Answers"].as_array().unwrap().iter().map(|a| a[name].as_i64().unwrap()).sum::<i64>();
        assert_eq!(pick(&result, &["TotalScore", "MaxScore"]), json!([sum("ActualScore"), sum("MaxScore")]));
    }
}
