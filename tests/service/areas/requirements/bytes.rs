//! Requirements stand before every way to a file's bytes.

use serde_json::{Value, json};

use crate::harness::Server;
use crate::harness::contest::{Contest, accepted};
use crate::harness::demo::{ASSESSMENT_ID, ESSAY_ID};
use crate::harness::study::*;

/// Puts everything in the project under requirement 1, by derivation.
fn restrict(study: &Study) {
    study.require("Terms", TERMS, by_annotations());
    study.govern("lab-a", demanding(&[1]));
}

#[test]
fn every_version_is_guarded_by_what_the_current_one_derives() {
    let study = Study::open();
    study.require("Terms", TERMS, by_annotations());
    study.govern("lab-a", json!({ "if": { "required": ["human"] }, "then": demanding(&[1]) }));
    let file = study.file("first", json!({}));
    study.curator.revise(&file, "second");
    study.curator.annotate(&file, json!({ "human": text("yes") }));
    let get = || ["/version/1/file", "/version/2/file", "/file"].map(|path| study.reader.repo.get(&at(&file, path)));
    assert_eq!(get().map(|reply| reply.status), [403; 3]);
    let bundle = study.reader.repo.post(&at(&file, "/version/1/bundle2"), json!({})).expect(200).json();
    assert_eq!(bundle["restrictionInformation"]["hasUnmetAccessRequirement"], true);
    study.reader.accept(&[1]);
    assert_eq!(get().map(|reply| reply.text()), ["first", "second", "second"]);
}

#[test]
fn the_public_is_held_back_too() {
    let study = Study::open();
    study.curator.grant_on_entity(&study.project, 273_949, &["READ"]);
    let file = study.file("a.txt", json!({}));
    restrict(&study);
    let public = study.server.anonymous().on("rest");
    let bundle = public.post(&format!("repo/v1/{}", at(&file, "/bundle2")), json!({})).expect(200).json();
    assert_eq!(bundle["restrictionInformation"]["hasUnmetAccessRequirement"], true);
    public.get(&format!("repo/v1/{}", at(&file, "/file"))).expect(401);
}

#[test]
fn a_handle_is_no_way_round_the_requirements_of_its_file() {
    let study = Study::open();
    let (file, editor) = (study.file("first", json!({})), study.person("editor"));
    study.curator.grant_on_entity(&study.project, editor.id, &["READ", "UPDATE", "DOWNLOAD"]);
    let handles = ["second", "third"].map(|content| editor.revise(&file, content)["dataFileHandleId"].take());
    restrict(&study);
    let get = |by: &Person| {
        handles.each_ref().map(|id| by.files.get(&format!("fileHandle/{}/content", id.as_str().unwrap())).status)
    };
    assert_eq!([get(&editor), get(&study.reader)], [[403; 2]; 2]);
    let copy = json!({
        "concreteType": concrete("FileEntity"),
        "name": "copy",
        "parentId": editor.project("Mine")["id"],
        "dataFileHandleId": handles[1],
    });
    editor.repo.post("entity", copy.clone()).expect(403);
    editor.accept(&[1]);
    assert_eq!(get(&editor), [200; 2]);
    editor.create("entity", copy);
}

#[test]
fn a_links_address_is_hidden_until_the_requirements_are_met() {
    let study = Study::open();
    let (reader, address) = (&study.reader, "https://example.org/hidden.csv");
    let link = study.curator.link(&study.project, "far.csv", address);
    restrict(&study);
    let shown = || reader.repo.post(&at(&link, "/bundle2"), json!({})).expect(200).text().contains(address);
    assert_eq!(reader.download(&link).expect(403).header("location"), None);
    assert!(!shown());
    reader.accept(&[1]);
    assert_eq!(reader.download(&link).expect(307).header("location"), Some(address));
    assert!(shown());
}

#[test]
fn submitting_and_the_submitted_copy_are_guarded_even_once_the_file_is_gone() {
    let study = Study::open();
    let (curator, reader, judge) = (&study.curator, &study.reader, study.person("judge"));
    let queue = curator.queue(&study.project, "Entries", json!({}));
    curator.grant_on_queue(queue, reader.id, &["READ", "SUBMIT"]);
    curator.grant_on_queue(queue, judge.id, &["READ", "READ_PRIVATE_SUBMISSION"]);
    let folder = curator.folder(&study.project, "box");
    let files = [(&study.project, "alone"), (&folder, "boxed")].map(|(parent, name)| curator.file(parent, name, name));
    restrict(&study);
    study.require("Listed", TERMS, subjects(&[&files[0], &folder]));
    refused(reader.submit(queue, &files[0], json!({}), ""), 403, &["Terms"]);
    reader.accept(&[1, 2]);
    let submissions = files.each_ref().map(|file| accepted(reader.submit(queue, file, json!({}), "")));
    let get = |by: &Person| submissions.map(|id| by.repo.get(&format!("evaluation/submission/{id}/file")).status);
    assert_eq!([get(reader), get(curator), get(&judge)], [[200; 2], [200; 2], [403; 2]]);

    for entity in [&files[0], &folder] {
        curator.repo.delete(&at(entity, "")).expect(204);
    }
    assert_eq!([get(reader), get(curator), get(&judge)], [[200; 2], [200; 2], [403; 2]]);
    judge.accept(&[1]);
    assert_eq!(get(&judge), [403; 2]);
    judge.accept(&[2]);
    assert_eq!(get(&judge), [200; 2]);
}

#[test]
fn the_copy_that_reaches_scoring_is_open_to_the_queues_scorers_alone() {
    let contest = Contest::on(Server::demo(), json!({}));
    let (admin, [ann]) = (contest.admin(), contest.entrants(["ann"]));
    let question = json!({ "questionId": ESSAY_ID, "assessmentId": ASSESSMENT_ID });
    admin.change(&format!("evaluation/{}", contest.queue), question);
    let [judge, outsider] = ["judge", "outsider"].map(|name| Person::new(&contest.server, name, "scorer"));
    contest.organiser.grant_on_queue(contest.queue, judge.id, &["READ_PRIVATE_SUBMISSION"]);
    let provider = contest.person("provider");
    let project = provider.project("Provided");
    provider.grant_on_entity(&project, ann.id, &["READ", "DOWNLOAD"]);
    let file = provider.file(&project, "a.txt", "provided");
    let submission = accepted(ann.submit(contest.queue, &file, json!({}), ""));
    let result = &admin.odata.read(&format!("Submissions({submission})/ScoringTask"))["ResultID"];
    let stream = format!("Answers(QuestionID={ESSAY_ID},ResultID={result},BlockNumber=1,Occurrence=1)/$value");
    let get = || [&judge, &outsider, &ann].map(|person| person.odata.get(&stream).status);
    assert_eq!(get(), [200, 403, 200]);

    let made: Value = admin.create("accessRequirement", requirement_body("Late", TERMS, subjects(&[&project])));
    assert_eq!(get(), [200, 403, 403]);
    for person in [&ann, &outsider] {
        person.accept(&[made["id"].as_i64().unwrap()]);
    }
    assert_eq!(get(), [200, 403, 200]);
}
