//! What is done on one server holds on another.

use serde_json::json;

use super::{pair, through};
use crate::harness::contest::{Contest, Person};
use crate::harness::grader::{Answer, Grader};
use crate::harness::upload::{Upload, request};
use crate::harness::{Client, Server};

const SESSION: &str = "/rest/12345/auth/v1/session";

#[test]
#[ignore = "needs PostgreSQL"]
fn a_withdrawn_credential_is_refused_by_every_server() {
    let servers = pair();
    let (ann, folder) = (servers[0].user("ann", "reporter"), &servers[0].folder);
    let statuses = |client: &Client| servers.each_ref().map(|server| through(server, client).get("Groups").status);
    let withdraw = |client: &Client, withdrawal: &dyn Fn()| {
        assert_eq!(statuses(client), [200, 200]);
        withdrawal();
        assert_eq!(statuses(client), [401, 401]);
    };
    let token = folder.run(&["token", "add", "ann"]).ok();
    withdraw(&ann.bearer(&token), &|| drop(folder.run(&["token", "revoke", &token]).ok()));
    let session = ann.bearer(ann.post(SESSION, json!({})).expect(201).json()["token"].as_str().unwrap());
    withdraw(&session, &|| drop(session.delete(SESSION).expect(204)));
    withdraw(&ann, &|| drop(folder.run_with_input(&["user", "password", "ann", "--password-stdin"], "another").ok()));
    withdraw(&ann.basic("ann", "another"), &|| drop(folder.run(&["user", "disable", "ann"]).ok()));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_upload_is_begun_on_one_server_and_finished_on_another() {
    let [one, other] = pair();
    let ann = one.user("ann", "participant");
    let bytes: Vec<u8> = (0..700_000).map(|place| (place % 251) as u8).collect();
    let (head, tail) = bytes.split_at(400_000);
    let [begun, resumed] =
        [&one, &other].map(|server| Upload::start(&through(server, &ann), "", &request(&bytes, head.len())));
    assert_eq!(begun.url(""), resumed.url(""));
    resumed.send(&begun.address(1).replace(&one.address, &other.address), head).expect(200);
    begun.confirm(1, head).expect(200);
    resumed.add(2, tail);
    assert!(resumed.bytes() == bytes && begun.bytes() == bytes);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_graders_signed_address_works_on_another_server() {
    let (contest, grader) = (Contest::open(json!({})), Grader::start(|_| Answer::accepted()));
    contest.grade_by(&grader, json!({}));
    let [ann] = contest.entrants(["ann"]);
    let submission = ann.answer(contest.queue, &[("height", "2.5")]).expect(201).json();
    let other = Server::start(contest.server.folder.clone(), &["serve", "--clock-file", "clock"]);
    let address = grader.last().parameter("submission_url").replace(&contest.server.address, &other.address);
    let callback = other.anonymous().request("POST", &address).form(&[("points", "7"), ("max_points", "10")]);
    assert_eq!(callback.send().expect(200).json()["success"], true);
    let elsewhere = Person::of(through(&other, &ann.odata), "ann");
    assert_eq!([ann, elsewhere].map(|person| person.result(&submission)["grade"].clone()), [7, 7]);
}
