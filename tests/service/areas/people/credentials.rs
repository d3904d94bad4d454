//! Passwords and bearer tokens: giving them and withdrawing them.

use serde_json::json;

use crate::harness::{Client, PASSWORD, Server, TENANT, eventually};

const DOORS: [&str; 5] = [
    "/odata/12345/Groups",
    "/odata/12345/$metadata",
    "/deliveryodata/12345/",
    "/odatav2/12345/Groups",
    "/rest/12345/auth/v1/session",
];

#[track_caller]
fn expect_everywhere(client: &Client, status: u16) {
    DOORS.iter().for_each(|door| drop(client.get(door).expect(status)));
}

fn with_new_token(server: &Server, name: &str) -> (Client, String) {
    let token = server.folder.run(&["token", "add", name, "--tenant", TENANT]).ok();
    (server.anonymous().bearer(&token), token)
}

#[test]
fn every_root_takes_a_password_or_a_token_and_nothing_else() {
    let server = Server::empty().with_real_passwords();
    expect_everywhere(&server.admin(), 200);
    expect_everywhere(&with_new_token(&server, "admin").0, 200);
    let mut stranger = server.anonymous();
    for door in DOORS {
        assert!(stranger.get(door).expect(401).header("www-authenticate").unwrap().starts_with("Basic realm="));
    }
    for header in ["", "Basic", "Basic !", "Basic YWRtaW4=", "Bearer ", "Bearer sb_made_up", "Digest admin"] {
        stranger.authorization = Some(header.into());
        expect_everywhere(&stranger, 401);
    }
    let refusal = |name, password| stranger.basic(name, password).get("Groups").refused(401, "Unauthorized");
    assert_eq!(refusal("admin", "wrong"), refusal("nobody", PASSWORD));
    assert_eq!(refusal("admin", ""), refusal("Admin", PASSWORD));
}

#[test]
fn names_and_passwords_may_be_any_text_and_are_never_stored_or_logged() {
    let server = Server::start(crate::harness::Folder::with_tenant(), &["serve", "--log-level", "debug"]);
    let (name, password) = ("Zoë O'Neil", " pass:wörd ");
    let add = ["user", "add", name, "--role", "scorer", "--password-stdin"];
    server.folder.run_with_input(&add, &format!("{password}\r\n")).ok();
    let (holder, token) = with_new_token(&server, name);
    holder.get("Groups").expect(200);
    server.anonymous().basic(name, password).get("Rubrics").expect(200);
    eventually("the log line", || server.log().contains("Rubrics"));

    let kept = server.folder.stored() + &server.log();
    assert!(kept.contains("$argon2id$"));
    assert!(!kept.contains(password) && !kept.contains(&token));
}

#[test]
fn a_disabled_user_is_out_at_once_until_enabled() {
    let server = Server::empty().with_real_passwords();
    let clients = [server.role("scorer"), with_new_token(&server, "scorer").0];
    clients.iter().for_each(|client| expect_everywhere(client, 200));
    server.folder.run(&["user", "disable", "scorer"]).ok();
    clients.iter().for_each(|client| expect_everywhere(client, 401));
    server.folder.run(&["user", "enable", "scorer"]).ok();
    clients.iter().for_each(|client| expect_everywhere(client, 200));
}

#[test]
fn a_revoked_token_is_out_at_once_and_the_others_stay() {
    let server = Server::empty().with_real_passwords();
    server.admin();
    let [(first, _), (second, token), (third, _)] = [(); 3].map(|()| with_new_token(&server, "admin"));
    for (client, which) in [(first, "1"), (second, &token)] {
        client.get("Groups").expect(200);
        server.folder.run(&["token", "revoke", which]).ok();
        expect_everywhere(&client, 401);
    }
    third.get("Groups").expect(200);
}

#[test]
fn a_new_password_ends_the_old_one_and_its_sessions() {
    let server = Server::empty().with_real_passwords();
    let old = server.role("scorer");
    let signed_in = old.post("/rest/12345/auth/v1/session", json!({})).expect(201).json();
    let (session, program) = (old.bearer(signed_in["token"].as_str().unwrap()), with_new_token(&server, "scorer").0);
    session.get("Groups").expect(200);
    server.folder.run_with_input(&["user", "password", "scorer", "--password-stdin"], "battery staple\n").ok();
    let clients = [old.clone(), session, old.basic("scorer", "battery staple"), old, program];
    assert_eq!(clients.map(|client| client.get("Groups").status), [401, 401, 200, 401, 200]);
}

#[test]
fn one_tenants_credentials_open_nothing_of_anothers() {
    let server = Server::empty().with_real_passwords();
    let ours = [server.admin(), with_new_token(&server, "admin").0];
    ours[0].post("Groups", json!({ "Name": "Ours" })).expect(201);
    server.folder.run(&["tenant", "add", "other"]).ok();
    let add = ["user", "add", "admin", "--role", "admin", "--password-stdin", "--tenant", "other"];
    server.folder.run_with_input(&add, "their own").ok();
    let theirs = server.anonymous().basic("admin", "their own");
    assert!(theirs.rows("/odata/other/Groups").is_empty());
    theirs.get("Groups").expect(401);
    for client in &ours {
        for door in DOORS {
            client.get(door).expect(200);
            client.get(&door.replace(TENANT, "other")).expect(401);
        }
    }

    let request = json!({ "id": "1", "method": "GET", "url": "/odata/12345/Groups" });
    assert!(!theirs.post("/odata/other/$batch", json!({ "requests": [request] })).text().contains("Ours"));
    let linked = json!({ "Name": "Theirs", "ParentGroup@odata.bind": format!("{}Groups(1)", ours[0].root) });
    theirs.post("/odata/other/Groups", linked).expect(400);
    for path in ["/odata/other/../12345/Groups", "/odata/other%2F..%2F12345/Groups", "/odata/absent/Groups"] {
        let reply = theirs.get(path);
        assert!([400, 404].contains(&reply.status), "{path}: {}", reply.text());
    }
}
