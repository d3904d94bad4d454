use serde_json::{Value, json};

use crate::harness::synapse::*;
use crate::harness::synapse_routes::{Call, Scene};

#[test]
fn what_is_no_json_object_is_400_on_every_route() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let deep = format!("{{\"a\":{}{}}}", "[".repeat(5_000), "]".repeat(5_000));
    let bodies: [&[u8]; 8] =
        [b"{", b"[]", b"7", b"{} {}", b"{\"a\":\"\xff\"}", br#"{"a":"\ud800"}"#, br#"{"a":1e999}"#, deep.as_bytes()];
    let calls = Scene::new(&ann, &bob).calls;
    for call in calls.iter().filter(|call| !call.body.is_null() && !call.url.contains("fileName=")) {
        for body in bodies {
            ann.request(call.method, &call.url).body("application/json", body).send().fails(400, "");
        }
    }
}

#[test]
fn addresses_methods_and_sizes_have_their_own_statuses() {
    let repo = Repo::with(&["--max-body-size", "1000", "--max-url-length", "1000"]);
    let [ann] = repo.people(["ann"]);
    ann.get("nothing").fails(404, "no route");
    ann.get("/rest/nobody/repo/v1/userProfile").fails(404, "tenant");
    for kind in ["entity", "team", "challenge", "evaluation", "evaluation/submission", "userProfile"] {
        ann.get(&format!("{kind}/{UNKNOWN}")).fails(404, &UNKNOWN.to_string());
        ann.get(&format!("{kind}/one")).fails(400, "id");
    }
    let reply = ann.patch("challenge/1", json!({}));
    assert_eq!(reply.header("allow"), Some("DELETE, GET, PUT"));
    reply.fails(405, "GET");
    ann.post("team", json!({ "name": "a".repeat(1_000) })).fails(413, "1000");
    ann.get(&format!("teams?fragment={}", "a".repeat(1_000))).fails(414, "1000");
    // That is how curl sends JSON unless it is told otherwise.
    ann.request("POST", "team/").body("application/x-www-form-urlencoded", r#"{"name":"é"}"#).send().expect(201);
}

fn awkward_values() -> Vec<Value> {
    let short = json!([
        null,
        true,
        0,
        -1,
        1,
        0.5,
        1e300,
        i64::MAX,
        i64::MIN,
        u64::MAX,
        2_147_483_648_i64,
        [],
        {},
        [null],
        [[]],
        [{}],
        "",
        " ",
        "0",
        "syn-1",
        "syn1",
        "syné",
        "9223372036854775807",
        "NaN",
        "\0",
        "\r\n",
        "' or 1=1 --",
        "@me",
        "𝒳/é",
        "0000-01-01T00:00:00Z",
        "9999-12-31T23:59:59.999999Z",
        "99999-01-01T00:00:00Z",
        "2030-01-15T09:00:00+99:99",
    ]);
    short.as_array().unwrap().iter().cloned().chain([json!("é".repeat(11_000))]).collect()
}

/// Replaces one value, at any depth.
fn mutate(value: &mut Value, awkward: &[Value], random: &mut fastrand::Rng) {
    let inner = match value {
        Value::Object(fields) => random.choice(fields.values_mut()),
        Value::Array(items) => random.choice(items.iter_mut()),
        _ => None,
    };
    match inner {
        Some(inner) if random.u8(..6) > 0 => mutate(inner, awkward, random),
        Some(inner) => *inner = random.choice(awkward).unwrap().clone(),
        None => *value = random.choice(awkward).unwrap().clone(),
    }
}

/// Replaces one id in the path, or one value in the query.
fn mutate_url(url: &str, random: &mut fastrand::Rng) -> String {
    const AWKWARD: [&str; 9] =
        ["", "0", "-1", "9223372036854775807", "-9223372036854775808", "1e9", "%00", "%ff", "syn"];
    let mut pieces: Vec<String> = url.split_inclusive(['/', '?', '&', '=']).map(String::from).collect();
    let is_value = |place: &usize| {
        let is_id = pieces[*place].trim_start_matches("syn").starts_with(|first: char| first.is_ascii_digit());
        is_id || pieces[place - 1].ends_with('=')
    };
    if let Some(place) = random.choice((1..pieces.len()).filter(is_value).collect::<Vec<_>>()) {
        let separator = pieces[place].trim_start_matches(|letter| !"/?&".contains(letter));
        pieces[place] = format!("{}{separator}", random.choice(AWKWARD).unwrap());
    }
    pieces.concat()
}

#[test]
fn no_mutation_of_a_sound_call_fails_the_server() {
    let repo = Repo::start();
    let ([ann, bob], admin) = (repo.people(["ann", "bob"]), repo.role("admin"));
    let seed = std::env::var("SCOREBOOK_TEST_SEED").map_or(5, |seed| seed.parse().unwrap());
    let (mut random, awkward, mut scene) = (fastrand::Rng::with_seed(seed), awkward_values(), Scene::new(&ann, &bob));
    let (file, sound) = (file(&ann, &scene.project, "one"), scene.calls[0].clone());
    let extras =
        json!({ "name": "a", "submitterAlias": "b", "teamId": null, "contributors": [{ "principalId": ann.id }] });
    let submission = with(&submission_body(&queue(&ann, &scene.project), &file), extras);
    let (of_project, of_queue) = (entity_url(&scene.project) + "/acl", queue_url(&scene.queue) + "/acl");
    let more = [
        ("POST", submit_url(&file), submission),
        ("PUT", entity_url(&file), file),
        ("PUT", of_project.clone(), ann.read(&of_project)),
        ("PUT", "evaluation/acl".into(), ann.read(&of_queue)),
        ("PUT", format!("evaluation/submission/1/optOut?userId={}", bob.id), Value::Null),
        ("POST", format!("evaluation/submission/1/contributor/{}", admin.id), Value::Null),
    ];
    scene.calls.splice(..0, more.map(|(method, url, body)| Call { method, url, body, ..sound }));

    let (mut accepted, mut refused) = (0, 0);
    for sound in &mut scene.calls {
        for attempt in 0..if sound.body.is_null() { 6 } else { 40 } {
            let mut call = sound.clone();
            // A name that is taken would end the call before the mutation is reached.
            call.body.get_mut("name").into_iter().for_each(|name| *name = random.u64(..).to_string().into());
            match attempt {
                0..6 => call.url = mutate_url(&call.url, &mut random),
                _ => mutate(&mut call.body, &awkward, &mut random),
            }
            let reply = call.by(&admin);
            let context = format!("seed {seed}: {} {} {:.300}", call.method, call.url, call.body.to_string());
            match reply.status {
                200..300 => accepted += 1,
                400 | 403 | 404 | 405 | 409 | 412 | 413 => refused += 1,
                status => panic!("{context} gave {status}: {}", repo.0.log()),
            }
            assert!(reply.status < 400 || reply.json()["reason"].is_string(), "{context}");
            if reply.status == 200 && sound.body.get("etag").is_some() {
                sound.body["etag"] = reply.json()["etag"].clone();
            }
        }
    }
    assert!(accepted > 200 && refused > 500, "{accepted} were accepted and {refused} refused");
}
