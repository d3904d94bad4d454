//! `$format=csv`.

use serde_json::json;

use super::{AWKWARD, ROOTS};
use crate::harness::demo::RESULT;
use crate::harness::{Client, Folder, Server};

/// The header is the first row.
#[track_caller]
fn table(client: &Client, url: &str) -> Vec<Vec<String>> {
    let reply = client.get(&format!("{url}&$format=csv")).expect(200);
    assert_eq!(reply.header("content-type"), Some("text/csv;charset=utf-8"));
    csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(&reply.bytes[..])
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn the_whole_result_comes_past_every_limit_of_a_page() {
    let folder = Folder::with_tenant();
    let rows: String = (1..=3_000).map(|id| format!("{id},{}\n", id % 7)).collect();
    folder.import(&[("Groups.csv", &format!("ID,Description\n{rows}"))]).ok();
    let server = Server::start(folder, &["serve", "--max-entities", "500"]);
    let mut ids: Vec<_> = (1..=3_000).collect();
    ids.sort_by_key(|id| std::cmp::Reverse(id % 7));
    let expected: Vec<_> = ids.iter().map(|id| vec![id.to_string()]).collect();
    for root in ROOTS {
        let url = "Groups?$select=ID&$orderby=Description desc";
        assert_eq!(table(&server.admin().on(root), url)[1..], expected);
        assert_eq!(table(&server.admin().on(root), &format!("{url}&$skip=5&$top=2500"))[1..], expected[5..2505]);
    }
    assert_eq!(table(&server.admin(), "Groups?$select=ID,Name&$filter=false"), [["ID", "Name"]]);
}

#[test]
fn text_that_would_run_as_a_formula_is_guarded_and_nothing_else_is_touched() {
    let server = Server::empty();
    let admin = server.admin();
    let (formulas, harmless) =
        (["=1+1", "+1", "-1", "@SUM(A1)", "\tx", "\rx", "  =1", "＝1"], [AWKWARD, "a=b", "a,\"b\"", "x;=1"]);
    for text in formulas.iter().chain(&harmless) {
        admin.post("Assessments", json!({ "Name": text, "Revision": -1 })).expect(201);
    }
    let texts = formulas.map(|formula| format!("'{formula}")).into_iter().chain(harmless.map(str::to_owned));
    let expected: Vec<_> = texts.map(|text| ["-1".to_owned(), text, "-0.5".to_owned()]).collect();
    assert_eq!(
        table(&admin, "Assessments?$compute=Revision divby 2 as Half&$select=Revision,Name,Half")[1..],
        expected
    );
}

#[test]
fn null_and_empty_text_differ() {
    let server = Server::empty();
    server.admin().post("Groups", json!({ "ID": 1, "Name": "" })).expect(201);
    assert_eq!(server.admin().get("Groups?$format=csv").text(), "ID,Name,Description,RootGroupID\r\n1,\"\",,1\r\n");
}

#[test]
fn single_expansions_and_groups_become_columns() {
    let server = Server::demo();
    let admin = server.admin();
    let expanded = table(&admin, "Groups?$top=2&$select=ID&$expand=ParentGroup($select=Name),SubGroups/$count");
    assert_eq!(
        expanded,
        [["ID", "ParentGroup/Name", "SubGroups/$count"], ["101", "", "3"], ["102", "Faculty of Science", "0"]]
    );
    let grouped = table(&admin, "ScoringTasks?$apply=groupby((Status),aggregate($count as Tasks))&$top=2");
    assert_eq!(grouped, [["Status", "Tasks"], ["0", "118"], ["1", "23"]]);
}

#[test]
fn what_has_no_flat_form_is_refused_before_any_row_is_sent() {
    let server = Server::demo();
    let admin = server.admin();
    admin.get("Groups?$format=csv&$expand=SubGroups").refused(400, "InvalidQuery");
    admin.get("Groups?$format=csv&$count=true").refused(400, "InvalidQuery");
    admin.get("Groups?$format=csv&$filter=1 div (ID sub 101) eq 1").refused(400, "EvaluationFailed");
    admin.get("Groups(101)?$format=csv").refused(406, "NotAcceptable");
}

#[test]
fn it_holds_only_the_rows_that_the_caller_may_see() {
    let server = Server::demo();
    let participant = server.role("participant");
    server.admin().patch(RESULT, json!({ "UserID": participant.id })).expect(204);
    assert_eq!(table(&participant, "Results?$select=ID"), [["ID"], ["1385113458"]]);
    participant.get("Groups?$format=csv").refused(403, "Forbidden");
}
