//! Row policies, for every set in `$metadata` and every role.
//!
//! A new set needs a line in `stated` for its readers, one in `stated_writes` for its writers, and rows in `world`:
//! some that are seen and some that are not.

mod attempts;
mod battery;
mod governed;
mod model;
mod reviewed;
mod scans;
mod stated;
mod stated_writes;
mod submitted;
mod world;
mod writable;
mod writes;

use serde_json::{Value, json};

use crate::harness::Client;
use battery::Probe;
use model::Model;
use world::World;

/// A status, and a body as a JSON batch would hold it.
type Outcome = (u16, Value);

fn ask(client: &Client, url: &str) -> Outcome {
    let reply = client.get(url);
    let is_json = reply.header("content-type").is_some_and(|kind| kind.contains("json"));
    let text = Some(reply.text()).filter(|text| !text.is_empty());
    (reply.status, if is_json { reply.json() } else { text.into() })
}

fn ask_in_batch(client: &Client, probes: &[Probe]) -> Vec<Outcome> {
    let request = |(id, probe): (usize, &Probe)| json!({ "id": id.to_string(), "method": "get", "url": probe.url });
    let requests: Vec<_> = probes.iter().enumerate().map(request).collect();
    let reply = client.post("$batch", json!({ "requests": requests })).expect(200).json();
    let responses = reply["responses"].as_array().unwrap();
    assert_eq!(responses.len(), probes.len());
    responses.iter().map(|part| (part["status"].as_u64().unwrap() as u16, part["body"].clone())).collect()
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "{} faults, among them:\n{}", faults.len(), faults[..faults.len().min(20)].join("\n"));
}

fn check_role(role: &str) {
    let world = World::stage();
    let (model, viewer) = (Model::read(&world.server.admin()), world.server.role(role));
    let probes = battery::probes(&model, &stated::sight(&model, &world, role));
    let mut faults = Vec::new();
    for probes in probes.chunks(500) {
        for (probe, batched) in probes.iter().zip(ask_in_batch(&viewer, probes)) {
            faults.extend(probe.fault(&ask(&viewer, &probe.url)));
            faults.extend(probe.fault(&batched).map(|fault| format!("in a batch, {fault}")));
        }
    }
    assert_none(&faults);
}

#[test]
fn an_admin_reads_what_is_stated() {
    check_role("admin");
}

#[test]
fn a_reporter_reads_what_is_stated() {
    check_role("reporter");
}

#[test]
fn a_scorer_reads_what_is_stated() {
    check_role("scorer");
}

#[test]
fn a_participant_reads_what_is_stated() {
    check_role("participant");
}

#[test]
fn compliance_reads_what_is_stated() {
    check_role("compliance");
}

/// Whole replies are compared, so this also covers ETags, next links and the text of errors.
fn check_unnoticed(role: &str, change: impl Fn(&World)) {
    let world = World::stage();
    let (model, viewer) = (Model::read(&world.server.admin()), world.server.role(role));
    let probes = battery::probes(&model, &stated::sight(&model, &world, role));
    let urls: Vec<_> = probes.into_iter().map(|probe| probe.url).chain(battery::open_questions(&model)).collect();
    let replies = || urls.iter().map(|url| ask(&viewer, url)).collect::<Vec<_>>();
    let before = replies();
    change(&world);
    let differing = urls.iter().zip(before).zip(replies()).filter(|((_, old), new)| old != new || new.0 == 500);
    assert_none(&differing.map(|((url, old), new)| format!("{url}: {old:?} became {new:?}")).collect::<Vec<_>>());
}

#[test]
fn a_participant_cannot_tell_that_hidden_rows_changed() {
    check_unnoticed("participant", |world| {
        world.change_hidden_challenges();
        world.change_hidden_reviews();
        world.change_hidden_scoring();
        world.change_hidden_moderation();
    });
}

#[test]
fn a_scorer_cannot_tell_that_hidden_rows_changed() {
    check_unnoticed("scorer", |world| {
        world.change_hidden_challenges();
        world.change_hidden_reviews();
    });
}
