//! Groups, assessments, questions and rubrics, as an admin sets them up.

use serde_json::{Value, json};

use crate::harness::Server;
use crate::harness::demo::{QUESTION, RUBRIC};
use crate::harness::rows::{count, pick, pick_each};

fn rubric(id: i64, most: i64, dimensions: &[i64]) -> Value {
    let dimensions: Vec<_> = dimensions.iter().map(|most| json!({ "MaxScore": most })).collect();
    json!({ "ID": id, "MaxScore": most, "Dimensions": dimensions })
}

#[test]
fn what_is_omitted_gets_its_default() {
    let server = Server::empty();
    let admin = server.admin();
    let created = admin.post("Assessments", json!({ "Name": "Paper 1" })).expect(201);
    let assessment = admin.read(created.header("location").unwrap());
    assert_eq!(pick(&assessment, &["ID", "Revision", "Name", "Author"]), json!([1, 1, "Paper 1", null]));
    assert!(assessment["CreatedDateTime"].is_string());
    assert_eq!(assessment["CreatedDateTime"], assessment["ModifiedDateTime"]);

    let question = json!({ "Description": "Why?", "Rubric": [rubric(7, 5, &[2, 3])] });
    let question = admin.post("Questions", question).expect(201).json();
    assert_eq!(pick(&question, &["ID", "Revision", "Status", "RubricID", "MaxScore"]), json!([1, 1, 0, 7, 5]));
    assert_eq!(admin.read("Rubrics(7)")["ShowParticipant"], "1");
    let dimensions = admin.rows("Rubrics(7)/Dimensions");
    assert_eq!(pick_each(&dimensions, &["ID", "Order", "MaxScore"]), json!([[1, 1, 2], [2, 2, 3]]));
    assert_eq!(admin.get("Questions(1)/$value").expect(200).text(), "Why?");
}

#[test]
fn an_id_is_neither_shared_nor_generated_twice() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Groups", json!({ "ID": 40, "Name": "A" })).expect(201);
    admin.post("Groups", json!({ "ID": 40, "Name": "B" })).refused(409, "Conflict");
    assert!(admin.post("Groups", json!({ "Name": "A" })).refused(409, "Conflict").contains("Name 'A'"));
    admin.delete("Groups(40)").expect(204);
    // A refused write may use ids up.
    assert!(admin.post("Groups", json!({ "Name": "A" })).expect(201).json()["ID"].as_i64().unwrap() > 40);
}

#[test]
fn a_long_id_keeps_every_digit_in_each_version() {
    let server = Server::empty();
    let (v4, v3) = (server.admin(), server.admin().on("deliveryodata"));
    assert_eq!(v4.post("Questions", json!({ "ID": "9007199254740993" })).json()["ID"], 9_007_199_254_740_993_i64);
    assert_eq!(v3.post("Questions", json!({ "ID": 9_007_199_254_740_995_i64 })).json()["ID"], "9007199254740995");
    let compatible =
        v4.request("GET", "Questions(9007199254740993)").header("Accept", "application/json;IEEE754Compatible=true");
    assert_eq!(compatible.send().json()["ID"], "9007199254740993");
}

#[test]
fn groups_form_trees_that_know_their_root() {
    let server = Server::empty();
    let admin = server.admin();
    let tree =
        json!({ "ID": 1, "Name": "School", "SubGroups": [{ "Name": "Year", "SubGroups": [{ "Name": "Class" }] }] });
    admin.post("Groups", tree).expect(201);
    admin.post("Groups", json!({ "ID": 9, "Name": "Trust" })).expect(201);
    let roots = || pick_each(&admin.rows("Groups"), &["ID", "RootGroupID"]);
    assert_eq!(roots(), json!([[1, 1], [2, 1], [3, 1], [9, 9]]));
    admin.patch("Groups(2)", json!({ "ParentGroup@odata.bind": "Groups(9)" })).expect(204);
    assert_eq!(roots(), json!([[1, 1], [2, 9], [3, 9], [9, 9]]));
    admin.patch("Groups(9)", json!({ "ParentGroup@odata.bind": "Groups(3)" })).refused(400, "InvalidValue");
    admin.delete("Groups(9)").refused(409, "Conflict");
    admin.delete("Groups(2)/ParentGroup/$ref").expect(204);
    assert_eq!(roots(), json!([[1, 1], [2, 2], [3, 2], [9, 9]]));
}

#[test]
fn a_rubric_is_attached_only_while_the_maxima_agree() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Rubrics", rubric(1, 5, &[2, 2])).expect(201);
    assert!(admin.post("Questions", json!({ "RubricID": 1 })).refused(400, "InvalidValue").contains("add up to 4"));
    admin.post("Rubrics(1)/Dimensions", json!({ "MaxScore": 1 })).expect(201);
    let too_high = admin.post("Questions", json!({ "RubricID": 1, "MaxScore": 6 }));
    assert!(too_high.refused(400, "InvalidValue").contains("the question's is 6"));
    admin.post("Questions", json!({ "RubricID": 2 })).refused(400, "InvalidValue");
    admin.post("Questions", json!({ "Rubric": [rubric(2, 5, &[1])] })).refused(400, "InvalidValue");
    assert_eq!((count(&admin, "Questions"), count(&admin, "Rubrics")), (0, 1));

    admin.post("Questions", json!({ "ID": 1 })).expect(201);
    admin.post("Questions(1)/Rubric/$ref", json!({ "@odata.id": "Rubrics(1)" })).expect(204);
    assert_eq!(admin.read("Questions(1)")["MaxScore"], 5);
    for url in ["Questions(1)", "Rubrics(1)", "Dimensions(1)"] {
        admin.patch(url, json!({ "MaxScore": 9 })).refused(400, "InvalidValue");
    }
    admin.post("Rubrics(1)/Dimensions", json!({ "MaxScore": 1 })).refused(400, "InvalidValue");
    admin.delete("Dimensions(1)").refused(400, "InvalidValue");
    admin.delete("Rubrics(1)").refused(409, "Conflict");

    admin.patch("Questions(1)", json!({ "RubricID": null })).expect(204);
    admin.delete("Rubrics(1)").expect(204);
    assert_eq!(count(&admin, "Dimensions"), 0);
}

#[test]
fn a_change_set_can_move_marks_between_dimensions() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Questions", json!({ "Rubric": [rubric(1, 5, &[2, 3])] })).expect(201);
    let shift = |maxima: [i64; 2]| {
        let change = |id: usize| {
            json!({
                "id": id.to_string(), "atomicityGroup": "all", "method": "PATCH", "url": format!("Dimensions({id})"),
                "headers": { "content-type": "application/json" }, "body": { "MaxScore": maxima[id - 1] },
            })
        };
        admin.post("$batch", json!({ "requests": [change(1), change(2)] })).expect(200);
        pick_each(&admin.rows("Dimensions"), &["MaxScore"])
    };
    assert_eq!(shift([4, 1]), json!([[4], [1]]));
    assert_eq!(shift([3, 3]), json!([[4], [1]]));
}

#[test]
fn dimensions_need_distinct_orders_and_no_negative_maximum() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Rubrics", rubric(1, 5, &[6, -1])).refused(400, "InvalidValue");
    admin.post("Rubrics", rubric(1, 40_000, &[])).refused(400, "InvalidValue");
    admin.post("Rubrics", rubric(1, 5, &[2, 3])).expect(201);
    admin.post("Dimensions", json!({ "RubricID": 1, "Order": 2 })).refused(409, "Conflict");
    assert!(admin.post("Dimensions", json!({ "MaxScore": 1 })).refused(400, "InvalidValue").contains("RubricID"));
}

#[test]
fn a_rubric_in_use_keeps_its_shape_but_can_be_reworded() {
    let server = Server::demo();
    let admin = server.admin();
    let dimension = "Dimensions(2204501)";
    admin.post("Rubrics", rubric(1, 10, &[10])).expect(201);
    let spare = format!("Dimensions({})", admin.rows("Rubrics(1)/Dimensions")[0]["ID"]);
    for refused in [
        admin.patch(RUBRIC, json!({ "MaxScore": 11 })),
        admin.patch(dimension, json!({ "MaxScore": 3 })),
        admin.patch(dimension, json!({ "Order": 9 })),
        admin.patch(dimension, json!({ "RubricID": 1, "Order": 2 })),
        admin.patch(&spare, json!({ "RubricID": 1_102_098_584, "Order": 4 })),
        admin.post(&format!("{RUBRIC}/Dimensions"), json!({ "MaxScore": 0 })),
        admin.delete(dimension),
        admin.delete(RUBRIC),
        admin.patch(QUESTION, json!({ "RubricID": 1 })),
        admin.delete(QUESTION),
    ] {
        refused.refused(409, "Conflict");
    }
    let before = admin.read(RUBRIC);
    admin.patch(RUBRIC, json!({ "Name": "Essay", "MaxScore": 10 })).expect(204);
    admin.patch(dimension, json!({ "Instructions": "Look for paragraphs." })).expect(204);
    let after = admin.read(RUBRIC);
    assert_eq!(pick(&after, &["Name", "CreatedDateTime"]), json!(["Essay", before["CreatedDateTime"]]));
    assert_ne!(after["ModifiedDateTime"], before["ModifiedDateTime"]);
}
