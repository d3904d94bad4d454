//! Random, well-typed queries, answered once by the server and once by an evaluator that shares no code with it.

mod evaluate;
mod expressions;
mod queries;
mod tree;
mod world;

use fastrand::Rng;
use serde_json::Value as Json;

use super::{pages, rng};
use crate::harness::{Client, Folder, Server};
use evaluate::Evaluator;
use expressions::Generator;
use world::World;

fn start(rng: &mut Rng) -> (Server, World) {
    let server = Server::start(Folder::with_tenant(), &["serve", "--page-size", "5", "--legacy-page-size", "5"]);
    let world = World::random(rng, server.role("participant").id);
    world.load_into(&server);
    (server, world)
}

/// Whether `found` has all that is `expected`. v3 writes some numbers as strings.
fn agrees(expected: &Json, found: &Json, legacy: bool) -> bool {
    match (expected, found) {
        (Json::Object(members), Json::Object(found)) => {
            members.iter().all(|(name, member)| found.get(name).is_some_and(|found| agrees(member, found, legacy)))
        }
        (Json::Array(items), Json::Array(found)) => {
            items.len() == found.len() && items.iter().zip(found).all(|(item, found)| agrees(item, found, legacy))
        }
        (Json::Number(number), Json::String(found)) if legacy => number.to_string() == *found,
        // serde_json may read the last digit of a long fraction wrong.
        (Json::Number(number), Json::Number(found)) => {
            (number.as_f64().unwrap() - found.as_f64().unwrap()).abs() < 1e-12
        }
        _ => expected == found,
    }
}

fn compare(client: &Client, world: &World, mut generator: Generator, count: usize) {
    let legacy = generator.legacy;
    let (mut with_rows, mut faults) = (0, Vec::new());
    for _ in 0..count {
        let (set, query) = generator.request();
        let url = format!("{set}?{}", query.options(legacy).join("&"));
        let expected = Evaluator { world, legacy }.reply(set, &query);
        with_rows += usize::from(expected["value"] != Json::Array(Vec::new()));
        match pages::whole(client, &client.get(&url)) {
            Ok(found) if agrees(&expected, &found, legacy) => {}
            Ok(found) => faults.push((url, format!("expected {expected}\n     got {found}"))),
            Err(fault) => faults.push((url, fault)),
        }
    }
    if let Some((url, fault)) = faults.iter().min_by_key(|(url, _)| url.len()) {
        panic!("{} of {count} queries went wrong. The shortest:\n{url}\n{fault}", faults.len());
    }
    assert!(with_rows > count / 3, "only {with_rows} of {count} queries had rows to compare");
}

#[test]
fn v4_queries_agree_with_the_evaluator() {
    let mut rng = rng(1);
    let (server, world) = start(&mut rng);
    compare(&server.admin(), &world, Generator::new(rng), 500);
}

#[test]
fn v3_queries_agree_with_the_evaluator() {
    let mut rng = rng(2);
    let (server, world) = start(&mut rng);
    compare(&server.admin().on("deliveryodata"), &world, Generator { legacy: true, ..Generator::new(rng) }, 300);
}

#[test]
fn transformations_agree_with_the_evaluator() {
    let mut rng = rng(3);
    let (server, world) = start(&mut rng);
    compare(&server.admin(), &world, Generator { transforms: true, ..Generator::new(rng) }, 500);
}

#[test]
fn a_participant_is_answered_as_if_hidden_rows_did_not_exist() {
    let mut rng = rng(4);
    let (server, world) = start(&mut rng);
    let participant = server.role("participant");
    let world = world.seen_by(participant.id);
    for transforms in [false, true] {
        let generator = Generator { transforms, is_participant: true, ..Generator::new(rng.fork()) };
        compare(&participant, &world, generator, 150);
    }
}
