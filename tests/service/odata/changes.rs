//! Creating, changing and deleting entities and their properties.

use serde_json::{Value, json};

use super::{ROOTS, count, each};
use crate::harness::Server;
use crate::harness::demo::{ASSESSMENT_ID, RESULT};

#[test]
fn a_create_says_where_the_entity_is() {
    let server = Server::empty();
    for (root, suffix, minimal, id_header) in [
        ("odata", "", "return=minimal", "odata-entityid"),
        ("deliveryodata", "L", "return-no-content", "dataserviceid"),
        ("odatav2", "L", "return-no-content", "dataserviceid"),
    ] {
        let client = server.admin().on(root);
        let created = client.post("Assessments", json!({ "Name": root })).expect(201);
        let location = created.header("location").unwrap();
        assert!(location.starts_with(&format!("{}Assessments(", client.root)), "{location}");
        assert_eq!(client.read(location), created.json());
        client.delete(location).expect(204);
        client.get(location).refused(404, "NotFound");
        client.delete(location).refused(404, "NotFound");

        let quiet = client.request("POST", "Assessments").header("Prefer", minimal).json(json!({ "ID": 90 })).send();
        let (quiet, url) = (quiet.expect(204), format!("{}Assessments(90{suffix})", client.root));
        assert_eq!(
            ["location", id_header, "preference-applied"].map(|name| quiet.header(name).unwrap()),
            [&*url, &url, minimal]
        );
        client.post("Assessments", json!({ "ID": 90 })).refused(409, "Conflict");
        client.delete(&url).expect(204);
    }
}

#[test]
fn a_post_to_a_navigation_creates_and_links() {
    let server = Server::demo();
    let admin = server.admin();
    let created = admin.post("Groups(101)/SubGroups", json!({ "ID": 7 })).expect(201);
    assert_eq!(created.header("location").unwrap(), format!("{}Groups(7)", admin.root));
    assert_eq!(admin.read("Groups(7)/ParentGroup")["ID"], 101);
    admin.post("Groups(999)/SubGroups", json!({})).refused(404, "NotFound");

    // Here it is the question that holds the link.
    admin.post("Questions", json!({ "ID": 8, "MaxScore": 4 })).expect(201);
    let rubric = |id, most| json!({ "ID": id, "MaxScore": most, "Dimensions": [{ "MaxScore": most }] });
    admin.post("Questions(8)/Rubric", rubric(1, 5)).refused(400, "InvalidValue");
    admin.get("Rubrics(1)").expect(404);
    admin.post("Questions(8)/Rubric", rubric(2, 4)).expect(201);
    assert_eq!(admin.read("Questions(8)")["RubricID"], 2);

    let groups = count(&admin, "Groups", "true");
    let advice = admin.post("Groups(101)/SubGroups", json!({ "@odata.id": "Groups(105)" })).refused(400, "InvalidBody");
    assert!(advice.contains("$ref"), "{advice}");
    admin.post("Rubrics(2)/Dimensions", json!({ "RubricID": 1102098584 })).refused(400, "InvalidValue");
    assert_eq!(count(&admin, "Groups", "true"), groups);
}

#[test]
fn a_deep_insert_is_whole_or_nothing_and_answers_with_what_it_nested() {
    let server = Server::demo();
    let admin = server.admin();
    let tree = |last: &str| {
        let branch = json!({ "ID": 2, "Name": "Branch", "SubGroups": [{ "Name": last }] });
        json!({ "Name": "Trunk", "ParentGroup@odata.bind": "Groups(101)", "SubGroups": [branch, { "@id": "Groups(105)" }] })
    };
    admin.post("Groups", tree("ODataTestGroup")).refused(409, "Conflict");
    assert_eq!(count(&admin, "Groups", "true"), 6);

    let trunk = admin.post("Groups", tree("Leaf")).expect(201).json();
    assert_eq!(each(&trunk["SubGroups"], "ID"), json!([2, 105]));
    assert_eq!(each(&trunk["SubGroups"][0]["SubGroups"], "Name"), json!(["Leaf"]));
    assert_eq!(count(&admin, "Groups", "Name eq 'Leaf' and ParentGroup/ParentGroup/ParentGroup/ID eq 101"), 1);

    let result = admin.post("Results", json!({ "Assessment": { "Name": "New paper" } })).expect(201).json();
    assert_eq!(result["AssessmentID"], result["Assessment"]["ID"]);
}

#[test]
fn patch_and_merge_change_what_is_sent_and_put_replaces_the_rest() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Assessments", json!({ "ID": 1 })).expect(201);
    for root in ROOTS {
        for method in ["PATCH", "MERGE", "PUT"] {
            for tunnel in [None, Some("X-HTTP-Method"), Some("X-HTTP-Method-Override")] {
                admin.put("Assessments(1)", json!({ "Name": "Old", "Author": "Kept", "Revision": 5 })).expect(204);
                let request = admin.on(root).request(tunnel.map_or(method, |_| "POST"), "Assessments(1)");
                let request = tunnel.into_iter().fold(request, |request, name| request.header(name, method));
                request
                    .json(json!({ "ID": 2, "Name": "New", "CreatedDateTime": "2001-01-01T00:00:00Z" }))
                    .send()
                    .expect(204);
                let rest = if method == "PUT" {
                    "Author eq null and Revision eq 1"
                } else {
                    "Author eq 'Kept' and Revision eq 5"
                };
                let filter = format!("ID eq 1 and Name eq 'New' and year(CreatedDateTime) gt 2001 and {rest}");
                assert_eq!(count(&admin, "Assessments", &filter), 1, "{root} {method} {tunnel:?}");
            }
        }
    }
}

#[test]
fn only_a_post_can_tunnel_and_the_tunnelled_method_needs_its_own_permission() {
    let server = Server::demo();
    let delete = |role, method| {
        server.role(role).on("odatav2").request(method, "Groups(105)").header("X-HTTP-Method", "DELETE").send()
    };
    delete("admin", "GET").refused(400, "InvalidHeader");
    delete("scorer", "POST").refused(403, "Forbidden");
    delete("admin", "POST").expect(204);
    server.admin().get("Groups(105)").expect(404);
}

#[test]
fn put_keeps_links_that_it_does_not_mention() {
    let server = Server::demo();
    let admin = server.admin();
    admin.put("Groups(102)", json!({ "Name": "Renamed" })).expect(204);
    assert_eq!(admin.read("Groups(102)/ParentGroup")["ID"], 101);
    admin.put(RESULT, json!({})).expect(204);
    assert_eq!(admin.read(RESULT)["AssessmentID"], ASSESSMENT_ID);
}

#[test]
fn an_update_answers_with_the_entity_on_request() {
    let server = Server::demo();
    for (root, preference) in [("odata", "return=representation"), ("deliveryodata", "return-content")] {
        let request = server.admin().on(root).request("PATCH", "Groups(102)?$expand=ParentGroup");
        let reply = request
            .header("Prefer", &format!("unknown, {preference}"))
            .json(json!({ "Name": root }))
            .send()
            .expect(200);
        assert_eq!(reply.header("preference-applied"), Some(preference));
        assert_eq!([&reply.json()["Name"], &reply.json()["ParentGroup"]["Name"]], [root, "Faculty of Science"]);
    }
    // A reply that cannot be given undoes the change.
    let admin = server.admin();
    admin.post("Groups?$select=Nothing", json!({ "Name": "Lost" })).refused(400, "UnknownName");
    admin.request("POST", "Groups").header("Accept", "text/csv").json(json!({ "Name": "Lost" })).send().expect(406);
    assert_eq!(count(&admin, "Groups", "Name eq 'Lost'"), 0);
}

#[test]
fn on_v4_an_update_of_what_is_absent_creates_it() {
    let server = Server::demo();
    let admin = server.admin();
    let created = admin.patch("Groups(1)", json!({ "ID": 2, "Name": "First" })).expect(201);
    assert_eq!(created.header("location").unwrap(), format!("{}Groups(1)", admin.root));
    admin.patch("Groups(1)", json!({ "Name": "Second" })).expect(204);

    let put = |url, name, value| admin.request("PUT", url).header(name, value).json(json!({})).send();
    let quiet = put("Groups(1)/SubGroups(3)", "Prefer", "return=minimal").expect(204);
    assert_eq!(quiet.header("odata-entityid").unwrap(), format!("{}Groups(3)", admin.root));
    assert_eq!(admin.read("Groups(3)/ParentGroup")["Name"], "Second");
    put("Groups(4)", "If-Match", "*").refused(412, "PreconditionFailed");
    put("Groups(4)", "If-None-Match", "*").expect(201);
    put("Groups(4)", "If-None-Match", "*").refused(412, "PreconditionFailed");

    admin.on("deliveryodata").put("Groups(5)", json!({})).refused(404, "NotFound");
    admin.put("Questions(5)", json!({})).refused(404, "NotFound");
    admin.put("ScoringTasks(QuestionID=5,ResultID=5)", json!({ "Status": 0 })).refused(404, "NotFound");
    assert_eq!(each(&admin.read("Groups?$filter=ID lt 100")["value"], "ID"), json!([1, 3, 4]));
}

#[test]
fn a_property_is_set_and_cleared_at_its_own_address() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), format!("{RESULT}/TimeTaken"));
    let stored = || admin.read(RESULT)["TimeTaken"].clone();
    for (root, body, value) in [
        ("odata", json!({ "value": 1 }), 1),
        ("deliveryodata", json!({ "value": 2 }), 2),
        ("odatav2", json!({ "TimeTaken": 3 }), 3),
    ] {
        admin.on(root).put(&url, body).expect(204);
        assert_eq!(stored(), value);
    }
    admin.request("PUT", &format!("{url}/$value")).body("text/plain", "4").send().expect(204);
    assert_eq!(stored(), 4);
    let preferring =
        |preference| admin.request("PUT", &url).header("Prefer", preference).json(json!({ "value": 5 })).send();
    assert_eq!(preferring("return=representation").expect(200).json()["value"], 5);
    assert_eq!(preferring("return=minimal").expect(204).header("preference-applied"), Some("return=minimal"));
    admin.delete(&url).expect(204);
    assert_eq!(stored(), Value::Null);

    admin.delete(&format!("{RESULT}/AssessmentID")).refused(400, "InvalidValue");
    admin.put(&format!("{RESULT}/ID"), json!({ "value": 1 })).refused(405, "MethodNotAllowed");
}

#[test]
fn a_bad_body_is_refused_by_name_and_changes_nothing() {
    let server = Server::demo();
    let admin = server.admin();
    let before = admin.read(RESULT);
    for (members, status, code, named) in [
        (r#""FristName":"x""#, 400, "UnknownName", "FirstName"),
        (r#""FirstName":1"#, 400, "InvalidValue", "FirstName"),
        (r#""FirstName":["x"]"#, 400, "InvalidBody", "FirstName"),
        (r#""FirstName":{}"#, 400, "InvalidValue", "FirstName"),
        (r#""LastName":"again""#, 400, "InvalidBody", "LastName"),
        (r#""Status":32768"#, 400, "InvalidValue", "32767"),
        (r#""TimeTaken":1.5"#, 400, "InvalidValue", "TimeTaken"),
        (r#""WhenStarted":"2026-02-30T00:00:00Z""#, 400, "InvalidValue", "WhenStarted"),
        (r#""AssessmentID":1"#, 400, "InvalidValue", "Assessments(1)"),
        (r##""@odata.type":"#Scorebook.Group""##, 400, "InvalidBody", "Group"),
        (r#""Answers":[{"ActualScore":1}]"#, 501, "NotImplemented", "Answers"),
        (r#""Answers":[]"#, 501, "NotImplemented", "Answers"),
        (r#""Answers@delta":[]"#, 501, "NotImplemented", "Answers"),
    ] {
        let request =
            admin.request("PATCH", RESULT).body("application/json", format!(r#"{{"LastName":"New",{members}}}"#));
        let message = request.send().refused(status, code);
        assert!(message.contains(named), "{members}: {message}");
    }
    for body in [&b""[..], b"{", b"[]", b"{} {}", b"{\"LastName\":\"\xff\"}"] {
        admin.request("PATCH", RESULT).body("application/json", body).send().refused(400, "InvalidBody");
    }
    admin.request("PATCH", RESULT).body("text/plain", "{}").send().refused(415, "UnsupportedMediaType");
    admin.request("PATCH", RESULT).header("Content-Encoding", "gzip").json(json!({})).send().expect(415);
    admin.patch(&format!("{RESULT}?$filter=false"), json!({ "LastName": "New" })).refused(400, "InvalidQuery");
    assert_eq!(admin.read(RESULT), before);
}
