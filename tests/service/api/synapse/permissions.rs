use crate::harness::Client;
use crate::harness::synapse::*;
use crate::harness::synapse_routes::{Call, Needs, Scene};

#[track_caller]
fn assert_allowed(call: &Call, caller: &Client) {
    let reply = call.by(caller);
    assert!((200..300).contains(&reply.status), "{} {}: {} {}", call.method, call.url, reply.status, reply.text());
}

#[test]
fn each_route_takes_its_own_permission_and_no_other() {
    let repo = Repo::start();
    let [ann, bob, cat] = repo.people(["ann", "bob", "cat"]);
    let (scene, team) = (Scene::new(&ann, &bob), number(&team(&cat, &[])));
    let give = |on_project: &[&str], on_queue: &[&str]| {
        grant(&ann, &scene.project, team, on_project);
        grant(&ann, &scene.queue, team, on_queue);
    };
    let but = |all: &[&'static str], one: &str| all.iter().copied().filter(|access| *access != one).collect::<Vec<_>>();
    for call in &scene.calls {
        match call.needs {
            Needs::Nothing | Needs::SigningIn => give(&[], &[]),
            Needs::OnProject(access) => {
                give(&but(&OF_PROJECTS, access), &OF_QUEUES);
                call.by(&cat).fails(403, access);
                give(&[access], &[]);
            }
            Needs::OnQueue(needed) => {
                for access in needed {
                    give(&OF_PROJECTS, &but(&OF_QUEUES, access));
                    call.by(&cat).fails(403, access);
                }
                give(&[], needed);
            }
            Needs::Standing => {
                give(&OF_PROJECTS, &OF_QUEUES);
                call.by(&cat).fails(403, "");
            }
            Needs::AdminRole => {
                give(&OF_PROJECTS, &OF_QUEUES);
                [&ann, &cat].into_iter().for_each(|caller| call.by(caller).fails(403, "admin"));
                assert_allowed(call, &repo.role("admin"));
                continue;
            }
        }
        assert_allowed(call, if call.needs == Needs::Standing { &ann } else { &cat });
    }
}

#[test]
fn changing_a_list_takes_change_permissions() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let project = project(&ann);
    for (target, all) in [(&queue(&ann, &project), &OF_QUEUES[..]), (&project, &OF_PROJECTS[..])] {
        grant(&ann, target, bob.id, &all[1..]);
        try_grant(&bob, target, bob.id, all).fails(403, "CHANGE_PERMISSIONS");
        try_grant(&repo.role("reporter"), target, bob.id, all).fails(403, "reporter");
        grant(&repo.role("admin"), target, bob.id, &["READ", "CHANGE_PERMISSIONS"]);
        grant(&bob, target, bob.id, all);
    }
}

#[test]
fn an_admin_passes_every_check_and_the_other_roles_open_nothing() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    for call in &Scene::new(&ann, &bob).calls {
        if !matches!(call.needs, Needs::Nothing | Needs::SigningIn) {
            call.by(&repo.role("scorer")).fails(403, "");
        }
        assert_allowed(call, &repo.role("admin"));
    }
}

#[test]
fn a_reporter_reads_but_never_writes_or_downloads() {
    let repo = Repo::start();
    let ([ann, bob], reporter) = (repo.people(["ann", "bob"]), repo.role("reporter"));
    let scene = Scene::new(&ann, &bob);
    for call in scene.calls.iter().filter(|call| !call.writes()) {
        match call.needs {
            Needs::Nothing | Needs::SigningIn | Needs::OnProject("READ") | Needs::OnQueue(["READ"]) => {
                assert_allowed(call, &reporter)
            }
            _ => call.by(&reporter).fails(403, ""),
        }
    }
    grant(&ann, &scene.project, reporter.id, &OF_PROJECTS);
    grant(&ann, &scene.queue, reporter.id, &OF_QUEUES);
    for call in scene.calls.iter().filter(|call| call.writes() || call.url.ends_with("/file")) {
        call.by(&reporter).fails(403, "reporter");
    }
}

#[test]
fn without_credentials_one_reads_only_what_is_public() {
    let repo = Repo::start();
    let ([ann, bob], anyone) = (repo.people(["ann", "bob"]), repo.anonymous());
    let scene = Scene::new(&ann, &bob);
    for group in [SIGNED_IN, PUBLIC] {
        grant(&ann, &scene.project, group, &["READ"]);
        grant(&ann, &scene.queue, group, &["READ"]);
        for call in &scene.calls {
            let is_personal =
                call.writes() || ["registratableTeam", "uploadDestination"].iter().any(|end| call.url.ends_with(end));
            match call.needs {
                Needs::Nothing => assert_allowed(call, &anyone),
                Needs::OnProject("READ") | Needs::OnQueue(["READ"]) if group == PUBLIC && !is_personal => {
                    assert_allowed(call, &anyone)
                }
                _ => call.by(&anyone).fails(401, "credentials"),
            }
        }
    }
    scene.calls[0].by(&anyone.bearer("wrong")).fails(401, "");
}

#[test]
fn a_form_on_another_site_cannot_use_a_browsers_credentials() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let post = |kind| ann.request("POST", "team").header("Origin", "null").body(kind, r#"{"name":"Owls"}"#).send();
    post("text/plain").fails(403, "web page");
    post("application/json").expect(201);
}
