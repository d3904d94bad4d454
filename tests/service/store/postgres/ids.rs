//! Sequences, which no rollback moves back.

use std::thread::scope;

use serde_json::json;

use super::{Pause, pair, refusal, through};
use crate::harness::postgres::waiting;
use crate::harness::{Folder, Server, eventually};

const NEAR_THE_END: &str = "ID,Name\n2147483646,Given\n,Generated\n";

#[test]
#[ignore = "needs PostgreSQL"]
fn only_a_committed_id_moves_the_ids_on() {
    let server = Server::start(Folder::postgres().and_tenant(), &["serve"]);
    let (admin, folder) = (server.admin(), &server.folder);
    let next_id = || admin.post("Groups", json!({})).expect(201).json()["ID"].as_i64().unwrap();
    std::fs::write(folder.path().join("Groups.csv"), NEAR_THE_END).unwrap();
    assert!(folder.run(&["import", "Groups.csv", "--dry-run"]).ok().contains("2 added"));
    assert!(next_id() < 10);
    refusal(folder.import(&[("Groups.csv", &format!("{NEAR_THE_END}many,Refused\n"))]), "many");
    assert!(next_id() < 10);

    folder.import(&[("Groups.csv", "ID,Name\n500,Given\n,Generated\n")]).ok();
    assert_eq!(admin.read("Groups(501)")["Name"], "Generated");
    assert_eq!(next_id(), 502);
    folder.import(&[("Groups.csv", &NEAR_THE_END.replace(",G", ",Last G"))]).ok();
    assert!(admin.post("Groups", json!({})).refused(409, "Conflict").contains("highest id"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_generated_id_gives_way_to_the_same_one_given_on_another_server() {
    let [one, other] = pair();
    let (giver, asker) = (one.admin(), through(&other, &one.admin()));
    let ids = scope(|scope| {
        let pause = Pause::on(&one.folder, "Assessments", "IMMEDIATE");
        let given = scope.spawn(|| giver.post("Assessments", json!({ "ID": 1, "Name": "Given" })));
        let pause = pause.reached(&one.folder);
        let generated = scope.spawn(|| asker.post("Assessments", json!({ "Name": "Generated" })));
        eventually("the clash", || waiting(&one.folder) == 2);
        drop(pause);
        [given, generated].map(|post| post.join().unwrap().expect(201).json()["ID"].clone())
    });
    assert_eq!(ids, [1, 2]);
    asker.post("Assessments", json!({ "ID": 1, "Name": "Again" })).expect(409);
}
