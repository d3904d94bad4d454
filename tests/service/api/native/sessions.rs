//! Signing in and out.

use serde_json::json;

use crate::harness::Server;

const SESSION: &str = "/rest/12345/auth/v1/session";

#[test]
fn a_password_buys_a_token_that_works_until_signing_out() {
    let server = Server::empty().with_real_passwords();
    let user = server.user("ann", "reporter");
    let sign_in = || user.request("POST", SESSION).send().expect(201);
    let (first, second) = (sign_in(), sign_in());
    assert_eq!(first.header("cache-control"), Some("no-store"));
    let expires: jiff::Timestamp = first.json()["expires"].as_str().unwrap().parse().unwrap();
    assert!(expires > jiff::Timestamp::now());

    let [leaving, staying] = [first, second].map(|reply| user.bearer(reply.json()["token"].as_str().unwrap()));
    for client in [&user, &leaving] {
        assert_eq!(client.read(SESSION), json!({ "id": user.id, "name": "ann", "role": "reporter" }));
    }
    leaving.get("Groups").expect(200);
    leaving.delete(SESSION).expect(204);
    leaving.get("Groups").refused(401, "Unauthorized");
    leaving.get(SESSION).refused(401, "Unauthorized");
    staying.get("Groups").expect(200);
}

#[test]
fn only_a_password_signs_in_and_only_a_token_signs_out() {
    let server = Server::empty().with_real_passwords();
    let user = server.role("scorer");
    let session = user.bearer(user.post(SESSION, json!({})).json()["token"].as_str().unwrap());
    for client in [&session, &server.anonymous(), &user.basic("scorer", "wrong")] {
        client.post(SESSION, json!({})).refused(401, "Unauthorized");
    }
    user.delete(SESSION).refused(400, "InvalidHeader");
    assert_eq!(user.put(SESSION, json!({})).expect(405).header("allow"), Some("GET, POST, DELETE"));
}

#[test]
fn a_password_that_is_remembered_begins_no_session_once_it_is_changed() {
    let server = Server::empty().with_real_passwords();
    let user = server.role("scorer");
    // The second request leaves the password freshly remembered. The command would wait until it no longer is.
    (0..2).for_each(|_| drop(user.read(SESSION)));
    server.folder.sql(r#"UPDATE "Users" SET "PasswordHash" = 'changed'"#);
    user.post(SESSION, json!({})).refused(401, "Unauthorized");
}
