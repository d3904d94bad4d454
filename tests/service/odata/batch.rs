//! Multipart `$batch`, in every version.

use serde_json::json;

use super::xml::{content, entry};
use super::{ROOTS, count};
use crate::harness::Server;
use crate::harness::batch::{answers, batch, change_set, framed, get, header, part, statuses};
use crate::harness::demo::{MARK, RESULT, TASK};

fn add_group(id: &str, name: &str) -> String {
    part(id, "POST Groups", Some(json!({ "Name": name })))
}

#[test]
fn requests_run_in_order_and_are_answered_in_the_shape_that_they_came_in() {
    let server = Server::demo();
    for root in ROOTS {
        let client = server.admin().on(root);
        let counted = format!("Groups/$count?$filter=Name eq '{root}'");
        let changes = [add_group("1", root), part("2", "PATCH Groups(105)", Some(json!({ "Description": root })))];
        let parts = [
            get(&counted),
            change_set(&changes),
            get(&format!("{}{}", client.root, counted.replace(' ', "%20"))),
            get(&format!("/{root}/12345/Groups(105)")),
        ];
        let answers = answers(&batch(&client, &parts).send());
        let shape: Vec<_> = answers.iter().map(|answer| (answer.status, answer.is_in_change_set)).collect();
        assert_eq!(shape, [(200, false), (201, true), (204, true), (200, false), (200, false)]);
        assert_eq!([&answers[0].body, &answers[3].body], ["0", "1"]);
        assert_eq!(client.read(answers[1].header("Location").unwrap()), answers[1].json());
        assert_eq!(answers[4].json(), client.read("Groups(105)"));

        let places = (header(&answers[2].mime_headers, "Content-ID"), answers[2].header("Content-ID"));
        assert_eq!(places, if root == "odata" { (Some("2"), None) } else { (None, Some("2")) });
    }
}

#[test]
fn a_change_set_that_fails_leaves_nothing_and_is_one_error() {
    let server = Server::demo();
    for root in ROOTS {
        let changes =
            [add_group("1", "Undone"), part("2", "DELETE Groups(105)", None), add_group("3", "ODataTestGroup")];
        let answers = answers(&batch(&server.admin().on(root), &[add_group("", root), change_set(&changes)]).send());
        let shape: Vec<_> = answers.iter().map(|answer| (answer.status, answer.is_in_change_set)).collect();
        assert_eq!(shape, [(201, false), (409, false)]);
        assert!(answers[1].body.contains("Conflict"));
        assert_eq!(count(&server.admin(), "Groups", &format!("Name in ('Undone','{root}') or ID eq 105")), 2);
    }
}

#[test]
fn rules_that_span_entities_hold_at_the_end_of_a_change_set() {
    let server = Server::empty();
    let admin = server.admin();
    let rubric =
        json!({ "ID": 1, "MaxScore": 4, "Dimensions": [{ "ID": 1, "MaxScore": 4 }], "Questions": [{ "ID": 1 }] });
    admin.post("Rubrics", rubric).expect(201);
    let raise = |set| part(set, &format!("PATCH {set}(1)"), Some(json!({ "MaxScore": 6 })));
    assert_eq!(statuses(&batch(&admin, &[change_set(&["Rubrics", "Dimensions"].map(raise))]).send()), [400]);
    assert_eq!(admin.read("Rubrics(1)")["MaxScore"], 4);
    assert_eq!(
        statuses(&batch(&admin, &[change_set(&["Rubrics", "Dimensions", "Questions"].map(raise))]).send()),
        [204; 3]
    );
}

#[test]
fn a_content_id_stands_for_the_new_entity_in_urls_and_in_bodies() {
    let server = Server::empty();
    for root in ROOTS {
        let link = match root {
            "odata" => part("4", "PUT $3/ParentGroup/$ref", Some(json!({ "@odata.id": "$1" }))),
            _ => part("4", "PUT $3/$links/ParentGroup", Some(json!({ "uri": "$1" }))),
        };
        let changes = [
            add_group("1", root),
            part("2", "POST $1/SubGroups", Some(json!({}))),
            part("3", "POST Groups", Some(json!({}))),
            link,
            part("5", "POST Groups", Some(json!({ "ParentGroup@odata.bind": "$1" }))),
            part("6", "PATCH $5", Some(json!({ "Description": "Last" }))),
        ];
        let client = server.admin().on(root);
        assert_eq!(statuses(&batch(&client, &[change_set(&changes)]).send()), [201, 201, 201, 204, 201, 204]);
        assert_eq!(count(&server.admin(), "Groups", &format!("ParentGroup/Name eq '{root}'")), 3);
        assert_eq!(statuses(&batch(&client, &[change_set(&changes[1..])]).send()), [400]);
    }
}

#[test]
fn each_part_has_its_own_precondition() {
    let server = Server::demo();
    for root in ROOTS {
        let client = server.role("scorer").on(root);
        let tag = client.get(MARK).header("etag").unwrap().to_owned();
        let save = |status: i32| {
            let task = part("1", &format!("PUT {TASK}"), Some(json!({ "Status": status })));
            let mark = part("2", &format!("PATCH {MARK}\nIf-Match: {tag}"), Some(json!({ "Score": 3 })));
            batch(&client, &[change_set(&[task, mark])])
        };
        assert_eq!(statuses(&save(2).send()), [204, 204]);
        assert_eq!(statuses(&save(3).send()), [412]);
        save(3).header("If-Match", "*").send().refused(400, "InvalidHeader");
        assert_eq!(server.role("scorer").read(TASK)["Status"], 2);
    }
}

#[test]
fn each_part_has_only_the_rights_of_the_batch() {
    let server = Server::demo();
    let as_admin = format!("DELETE Groups(105)\nAuthorization: {}", server.admin().authorization.unwrap());
    for root in ROOTS {
        let lock = part("1", &format!("PUT {TASK}"), Some(json!({ "Status": 1 })));
        let parts = [change_set(&[lock, part("2", &as_admin, None)]), get("Groups(105)"), get(RESULT)];
        let send = |role| batch(&server.role(role).on(root), &parts).header("Prefer", "odata.continue-on-error").send();
        assert_eq!(statuses(&send("scorer")), [403, 200, 200]);
        assert_eq!(statuses(&send("reporter")), [403, 200, 200]);
        assert_eq!(statuses(&send("participant")), [403, 403, 404]);
        batch(&server.anonymous().on(root), &parts).send().refused(401, "Unauthorized");
    }
    assert_eq!(server.admin().read(TASK)["Status"], 0);
}

#[test]
fn v4_stops_at_an_error_unless_asked_to_go_on() {
    let server = Server::demo();
    let (admin, parts) = (server.admin(), [get("Groups(999)"), get("Groups(101)")]);
    assert_eq!(statuses(&batch(&admin, &parts).send()), [404]);
    assert_eq!(statuses(&batch(&admin, &parts).header("Prefer", "continue-on-error=false").send()), [404]);
    for preference in ["odata.continue-on-error", "continue-on-error"] {
        let reply = batch(&admin, &parts).header("Prefer", preference).send();
        assert_eq!((statuses(&reply), reply.header("preference-applied")), (vec![404, 200], Some(preference)));
    }
    assert_eq!(statuses(&batch(&admin.on("deliveryodata"), &parts).send()), [404, 200]);
}

#[test]
fn a_batch_with_bare_line_feeds_and_inner_ids_is_answered_in_its_own_format() {
    let server = Server::demo();
    let v3 = server.admin().on("deliveryodata");
    let body = entry(&content("<d:Description>Fünf</d:Description>"));
    let head = format!(
        "MERGE {}Groups(105)\nContent-ID: 9\nContent-Type: application/atom+xml;type=entry\nContent-Length: {}",
        v3.root,
        body.len() + 1
    );
    let whole =
        framed("all", &[change_set(&[part("", &head, None) + &body]), get("Groups(105)")]).replace("\r\n", "\n");
    let request = v3.request("POST", "$batch").body("multipart/mixed; boundary=all", whole);
    let answers =
        answers(&request.header("MaxDataServiceVersion", "2.0;NetFx").header("Accept", "application/atom+xml").send());
    assert_eq!((answers[0].status, answers[0].header("Content-ID")), (204, Some("9")));
    assert!(answers[1].body.contains("<d:Description>Fünf</d:Description>"));
    for answer in &answers {
        assert_eq!((answer.mime_headers.lines().count(), answer.header("DataServiceVersion")), (2, Some("2.0")));
    }
}

#[test]
fn a_malformed_batch_runs_nothing() {
    let server = Server::empty();
    let admin = server.admin();
    let first = add_group("1", "Never");
    let send = |body: String| admin.request("POST", "$batch").body("multipart/mixed; boundary=all", body).send();
    let nested = change_set(&[change_set(&[add_group("2", "Inner")]).replace("set", "inner")]);
    for second in
        [change_set(&[get("Groups")]), nested, add_group("1", "Same id"), "Content-Type: text/plain\r\n\r\nx".into()]
    {
        send(framed("all", &[first.clone(), second])).refused(400, "InvalidBody");
    }
    send(format!("--all\r\n{first}\r\n--all\r\n{}", get("Groups"))).refused(400, "InvalidBody");
    admin.request("POST", "$batch").body("text/plain", "").send().refused(415, "UnsupportedMediaType");
    admin.get("$batch").refused(405, "MethodNotAllowed");
    let inner = part("", "POST $batch", Some(json!({ "requests": [] })));
    assert_eq!(statuses(&batch(&admin, &[inner]).send()), [400]);
    assert_eq!(count(&admin, "Groups", "true"), 0);
}
