//! v4 JSON, and the light and verbose JSON of v2 and v3.

use serde_json::{Value, json};

use super::{AWKWARD, ROOTS, each, get_with};
use crate::harness::Server;
use crate::harness::demo::{ANSWER, ASSESSMENT_ID, RESULT, TASK};

fn members(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn v4_has_three_levels_of_metadata() {
    let server = Server::demo();
    let admin = server.admin();
    let read =
        |url: &str, level| get_with(&admin, url, "Accept", &format!("application/json;odata.metadata={level}")).json();
    assert_eq!(members(&read(TASK, "none")), ["QuestionID", "ResultID", "Status"]);
    assert_eq!(members(&read(TASK, "minimal")), ["@odata.context", "@odata.etag", "QuestionID", "ResultID", "Status"]);

    let (full, url) = (read(TASK, "full"), format!("{}{TASK}", admin.root));
    assert_eq!(full["@odata.type"], "#Scorebook.ScoringTask");
    assert_eq!([&full["@odata.id"], &full["@odata.editLink"]], [&json!(url); 2]);
    assert_eq!(full["QuestionID@odata.type"], "#Int64");
    assert_eq!(admin.read(full["Group@odata.navigationLink"].as_str().unwrap())["Name"], "ODataTestGroup");
    let reference = admin.read(full["Group@odata.associationLink"].as_str().unwrap());
    assert_eq!(reference["@odata.id"], format!("{}Groups(106)", admin.root));
    assert_eq!(read(ANSWER, "full")["@odata.mediaReadLink"], format!("{}{ANSWER}/$value", admin.root));

    // Without metadata, a client must still learn of the count and of further pages.
    let request = admin.request("GET", "Groups?$count=true&$format=application/json;odata.metadata=none");
    let page = request.header("Prefer", "odata.maxpagesize=2").send().json();
    assert_eq!(members(&page), ["@odata.count", "value", "@odata.nextLink"]);
    assert_eq!(members(&admin.read(page["@odata.nextLink"].as_str().unwrap())), members(&page));
}

#[test]
fn v3_has_three_levels_of_metadata() {
    let server = Server::demo();
    let v3 = server.admin().on("deliveryodata");
    let read = |level| get_with(&v3, TASK, "Accept", &format!("application/json;odata={level}")).json();
    assert_eq!(read("nometadata"), json!({ "QuestionID": "55480852159602", "ResultID": 1385113458, "Status": 0 }));
    assert_eq!(members(&read("minimalmetadata")), ["odata.metadata", "odata.etag", "QuestionID", "ResultID", "Status"]);
    let full = read("fullmetadata");
    assert_eq!([&full["odata.type"], &full["QuestionID@odata.type"]], ["Scorebook.ScoringTask", "Edm.Int64"]);
    assert_eq!(
        full["odata.editLink"],
        format!("{}ScoringTasks(QuestionID=55480852159602L,ResultID=1385113458)", v3.root)
    );
    assert_eq!(v3.read(full["Group@odata.navigationLinkUrl"].as_str().unwrap())["ID"], 106);
    assert_eq!(v3.read("Groups?$inlinecount=allpages&$top=1")["odata.count"], "6");
}

#[test]
fn the_context_url_describes_the_reply() {
    let server = Server::demo();
    for (root, url, fragment) in [
        ("odata", "Groups", "Groups"),
        ("odata", "Groups(102)/ParentGroup", "Groups/$entity"),
        ("odata", "Groups(106)/ScoringTasks", "ScoringTasks"),
        ("odata", "Groups?$select=Name&$expand=SubGroups($select=ID)", "Groups(Name,SubGroups(ID))"),
        ("odata", "Groups(102)/ParentGroup/Name", "Groups(101)/Name"),
        ("odata", "Groups(101)/SubGroups/$ref", "Collection($ref)"),
        ("odata", "Groups(102)/ParentGroup/$ref", "$ref"),
        ("odata", "Groups?$apply=aggregate($count as All)", "Groups(All)"),
        ("odata", "$entity?$id=Groups(101)", "Groups/$entity"),
        ("deliveryodata", "Groups(101)?$select=Name", "Groups/@Element&$select=Name"),
        ("deliveryodata", "Groups(101)/Name", "Edm.String"),
        ("deliveryodata", "Groups(101)/$links/SubGroups", "Groups/$links/SubGroups"),
    ] {
        let client = server.admin().on(root);
        let reply = client.read(url);
        assert_eq!(reply[members(&reply)[0]], format!("{}$metadata#{fragment}", client.root), "{url}");
    }
    let admin = server.admin();
    assert_eq!(admin.read("Groups(101)?$select=Name")["@odata.id"], format!("{}Groups(101)", admin.root));
}

#[test]
fn large_numbers_lose_no_digit_and_are_quoted_on_request() {
    let server = Server::empty();
    let admin = server.admin();
    let (odd, largest) = ((1_i64 << 53) + 1, i64::MAX);
    admin.post("Assessments", json!({ "ID": odd })).expect(201);
    let quoted = "application/json;IEEE754Compatible=true";
    admin
        .request("POST", "Assessments")
        .body(quoted, json!({ "ID": largest.to_string() }).to_string())
        .send()
        .expect(201);

    let url = "Assessments?$count=true&$compute=Revision divby 4 as Part&$select=ID,Revision,Part";
    let plain = admin.read(url);
    assert_eq!(each(&plain["value"], "ID"), json!([odd, largest]));
    assert_eq!([&plain["@odata.count"], &plain["value"][0]["Part"]], [&json!(2), &json!(0.25)]);

    let reply = get_with(&admin, url, "Accept", quoted);
    assert_eq!(reply.header("content-type"), Some("application/json;odata.metadata=minimal;IEEE754Compatible=true"));
    let page = reply.json();
    assert_eq!(each(&page["value"], "ID"), json!([odd.to_string(), largest.to_string()]));
    assert_eq!([&page["@odata.count"], &page["value"][0]["Part"]], ["2", "0.25"]);
    assert_eq!(page["value"][0]["Revision"], 1);
}

#[test]
fn verbose_json_has_the_shapes_of_v2() {
    let server = Server::demo();
    let v2 = server.admin().on("odatav2");
    let page = v2.read("Results?$inlinecount=allpages")["d"].take();
    assert_eq!(page["__count"], "111");
    assert_eq!(v2.read(page["__next"].as_str().unwrap())["d"]["results"].as_array().unwrap().len(), 11);

    let result = v2.read(&format!("{RESULT}?$expand=Answers"))["d"].take();
    assert_eq!(result["__metadata"], json!({ "uri": format!("{}{RESULT}", v2.root), "type": "Scorebook.Result" }));
    assert_eq!(result["AssessmentID"], ASSESSMENT_ID.to_string());
    assert_eq!(result.get("FirstName"), Some(&Value::Null));
    assert_eq!(v2.read(result["Assessment"]["__deferred"]["uri"].as_str().unwrap())["d"]["ID"], result["AssessmentID"]);
    v2.get(result["Answers"]["results"][0]["__metadata"]["media_src"].as_str().unwrap()).expect(200);

    assert_eq!(v2.get(&format!("{RESULT}/WhenStarted")).text(), r#"{"d":{"WhenStarted":"\/Date(1795512864000)\/"}}"#);
    assert_eq!(v2.read("Groups(101)?$expand=ParentGroup")["d"].get("ParentGroup"), Some(&Value::Null));
}

#[test]
fn verbose_json_is_read_with_its_dates_links_and_nested_entities() {
    let server = Server::demo();
    let (admin, v2) = (server.admin(), server.admin().on("odatav2"));
    let body = json!({
        "__metadata": { "type": "Elsewhere.Result" },
        "ID": 7,
        "WhenStarted": "/Date(-1)/",
        "WhenFinished": "/Date(1700000000123+0060)/",
        "Assessment": { "__metadata": { "uri": format!("{}Assessments({ASSESSMENT_ID}L)", v2.root) } },
        "Answers": { "results": [{ "QuestionID": "55480852159602", "Text": "Osmosis" }] },
    });
    assert_eq!(v2.post("Results", body).expect(201).json()["d"]["WhenStarted"], "/Date(-1)/");
    let stored = admin.read("Results(7)?$expand=Answers");
    assert_eq!(
        [&stored["WhenStarted"], &stored["WhenFinished"]],
        ["1969-12-31T23:59:59.999Z", "2023-11-14T22:13:20.123Z"]
    );
    assert_eq!(stored["AssessmentID"], ASSESSMENT_ID);
    assert_eq!(each(&stored["Answers"], "AnswerTruncated"), json!(["Osmosis"]));
}

#[test]
fn an_entity_can_be_sent_back_as_it_was_read() {
    let server = Server::demo();
    server.admin().patch(RESULT, json!({ "FirstName": AWKWARD })).expect(204);
    let before = server.admin().read(RESULT);
    assert_eq!(before["FirstName"], AWKWARD);
    let [v4, v3, v2] = ROOTS;
    for (root, format) in [
        (v4, "application/json"),
        (v4, "application/json;odata.metadata=full;IEEE754Compatible=true"),
        (v3, "application/json"),
        (v3, "application/json;odata=fullmetadata"),
        (v3, "application/json;odata=verbose"),
        (v3, "application/atom+xml"),
        (v2, "application/json"),
    ] {
        let client = server.admin().on(root);
        let read = get_with(&client, RESULT, "Accept", format).expect(200);
        client.request("PUT", RESULT).body(read.header("content-type").unwrap(), read.text()).send().expect(204);
        assert_eq!(server.admin().read(RESULT), before, "{root} {format}");
    }
}

#[test]
fn a_null_property_and_an_absent_entity_have_no_content() {
    let server = Server::demo();
    let admin = server.admin();
    for url in [format!("{RESULT}/FirstName"), format!("{RESULT}/FirstName/$value"), "Groups(101)/ParentGroup".into()] {
        assert_eq!(admin.get(&url).expect(204).text(), "");
    }
    admin.on("odatav2").get(&format!("{RESULT}/FirstName/$value")).refused(404, "NotFound");
    assert_eq!(admin.get(&format!("{RESULT}/WhenStarted/$value")).text(), "2026-11-24T09:34:24Z");
}
