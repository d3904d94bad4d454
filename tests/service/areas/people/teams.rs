use serde_json::{Value, json};

use crate::harness::Client;
use crate::harness::synapse::*;

fn member(team: &Value, user: &Client, name: &str, is_admin: bool) -> Value {
    let member = json!({ "ownerId": user.id.to_string(), "userName": name, "isIndividual": true });
    json!({ "teamId": team["id"], "isAdmin": is_admin, "member": member })
}

fn size(client: &Client, team: &Value) -> Value {
    client.read(&format!("teamMembers/{}", id(team)))["totalNumberOfResults"].clone()
}

#[test]
fn a_team_has_a_unique_name_and_its_creator_as_admin() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    assert_eq!(ann.read("userProfile"), json!({ "ownerId": ann.id.to_string(), "userName": "ann" }));
    assert_eq!(bob.read(&format!("userProfile/{}", ann.id)), ann.read("userProfile"));
    let owls = create(&ann, "team", json!({ "id": bob.id, "name": "Éowls 100%", "icon": null, "canPublicJoin": null }));
    let expected = json!({
        "name": "Éowls 100%",
        "canPublicJoin": false,
        "canRequestMembership": true,
        "createdOn": NOW,
        "modifiedOn": NOW,
        "createdBy": ann.id.to_string(),
        "modifiedBy": ann.id.to_string(),
    });
    assert_object(&owls, expected);
    assert!(number(&owls) > bob.id);
    assert_eq!(bob.read(&format!("team/{}", id(&owls))), owls);
    assert_eq!(bob.read(&format!("teamMembers/{}", id(&owls))), page(json!([member(&owls, &ann, "ann", true)]), 1));
    bob.get(&format!("team/{}", ann.id)).fails(404, "Team");
    bob.post("team", owls.clone()).fails(409, "Éowls");
    bob.post("team", json!({})).fails(400, "name");

    let other = team(&bob, &[]);
    for url in ["teams?fragment=éOW".into(), "teams?fragment=%25".into(), format!("user/{}/team", ann.id)] {
        assert_eq!(bob.read(&url), page(json!([owls]), 1));
    }
    ann.put("team", with(&owls, json!({ "name": other["name"] }))).fails(409, "already");
    let change = json!({ "name": "Owls", "description": "Wise", "icon": "7", "canPublicJoin": true });
    assert_object(&store(&ann, "team", with(&owls, change.clone())), with(&owls, change));
    ann.put("team", owls).fails(412, "etag");
}

#[test]
fn joining_takes_both_sides() {
    let repo = Repo::start();
    let [ann, bob, cat] = repo.people(["ann", "bob", "cat"]);
    let team = create(&ann, "team", json!({ "name": "Owls" }));
    let (of_bob, of_cat) = (member_url(&team, &bob), member_url(&team, &cat));
    for _ in 0..2 {
        press(&ann, &of_bob).expect(202);
        press(&cat, &of_cat).expect(202);
    }
    assert_eq!(size(&ann, &team), 1);
    let waiting = [(&bob, true), (&cat, false)]
        .map(|(user, invited)| json!({ "teamId": team["id"], "userId": user.id.to_string(), "isInvitation": invited }));
    let pending = format!("team/{}/pending", id(&team));
    assert_eq!(ann.read(&pending), page(json!(waiting), 2));
    assert_eq!(bob.read("membership/pending"), page(json!([waiting[0]]), 1));

    press(&bob, &of_bob).expect(204);
    press(&bob, &of_cat).fails(403, "admin of team 'Owls'");
    press(&ann, &of_cat).expect(204);
    press(&ann, &of_cat).expect(204);
    assert_eq!((size(&ann, &team), ann.read(&pending)), (json!(3), page(json!([]), 0)));

    // Consent is spent by joining, and withdrawn by a DELETE.
    bob.delete(&of_bob).expect(204);
    press(&ann, &of_bob).expect(202);
    ann.delete(&of_bob).expect(204);
    press(&bob, &of_bob).expect(202);
    bob.delete(&of_bob).expect(204);
    press(&ann, &of_bob).expect(202);
    assert_eq!(size(&ann, &team), 2);
    press(&ann, &format!("team/{}/member/{}", id(&team), id(&team))).fails(404, "User");
}

#[test]
fn a_team_may_be_open_to_all_or_only_to_those_invited() {
    let repo = Repo::start();
    let [ann, bob, cat] = repo.people(["ann", "bob", "cat"]);
    let open = team(&ann, &[&bob]);
    press(&ann, &member_url(&open, &cat)).expect(202);
    assert_eq!(size(&ann, &open), 2);

    let closed = create(&ann, "team", json!({ "name": "Closed", "canRequestMembership": false }));
    press(&bob, &member_url(&closed, &bob)).fails(403, "invites");
    press(&ann, &member_url(&closed, &bob)).expect(202);
    press(&bob, &member_url(&closed, &bob)).expect(204);
    press(&repo.role("admin"), &member_url(&closed, &cat)).expect(204);
    assert_eq!(size(&ann, &closed), 3);
}

#[test]
fn only_a_teams_admins_remove_and_promote() {
    let repo = Repo::start();
    let [ann, bob, cat] = repo.people(["ann", "bob", "cat"]);
    let team = team(&ann, &[&bob, &cat]);
    let promote = |by, user, value: &str| press(by, &format!("{}/permission?isAdmin={value}", member_url(&team, user)));
    promote(&bob, &bob, "true").fails(403, "admin");
    bob.delete(&member_url(&team, &cat)).fails(403, "admin");
    promote(&ann, &bob, "").fails(400, "isAdmin");
    promote(&ann, &bob, "true").expect(204);
    promote(&bob, &ann, "false").expect(204);
    ann.delete(&member_url(&team, &cat)).fails(403, "admin");
    for _ in 0..2 {
        bob.delete(&member_url(&team, &cat)).expect(204);
    }
    promote(&bob, &cat, "true").fails(404, "not in team");
    let members = json!([member(&team, &ann, "ann", false), member(&team, &bob, "bob", true)]);
    assert_eq!(cat.read(&format!("teamMembers/{}", id(&team))), page(members, 2));
}

#[test]
fn anyone_gets_lists_in_the_order_asked() {
    let repo = Repo::start();
    let ([ann, bob], anyone) = (repo.people(["ann", "bob"]), repo.anonymous());
    let (both, alone) = (team(&ann, &[&bob]), team(&bob, &[]));
    let (teams, bob_in_both) = (json!([number(&alone), id(&both)]), member(&both, &bob, "bob", false));
    let users = json!([bob.id, ann.id]);
    for (url, ids, kind, list) in [
        ("teamList".into(), &teams, "Team", json!([alone, both])),
        (
            format!("team/{}/memberList", id(&both)),
            &users,
            "TeamMember",
            json!([bob_in_both, member(&both, &ann, "ann", true)]),
        ),
        (
            format!("user/{}/memberList", bob.id),
            &teams,
            "TeamMember",
            json!([member(&alone, &bob, "bob", true), bob_in_both]),
        ),
    ] {
        for name in ["list", "set"] {
            let reply = anyone.post(&url, json!({ name: ids })).expect(200).json();
            assert_eq!(reply, json!({ "concreteType": concrete(kind), "list": list }));
        }
        assert_eq!(anyone.post(&url, json!({ "list": [] })).json()["list"], json!([]));
        anyone.post(&url, json!({ "list": [ids[0], UNKNOWN] })).fails(404, &UNKNOWN.to_string());
        anyone.post(&url, json!({})).fails(400, "list");
        anyone.post(&url, json!({ "list": vec![&ids[0]; 1_001] })).fails(400, "1000");
    }
    anyone.post(&format!("team/{}/memberList", id(&alone)), json!({ "list": users })).fails(404, "not in team");
    anyone.post(&format!("user/{}/memberList", ann.id), json!({ "list": teams })).fails(404, "not in team");
}

#[test]
fn a_page_is_cut_by_limit_and_offset() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let teams: Vec<_> = (0..12).map(|_| team(&ann, &[])).collect();
    for (query, range) in [
        ("", 0..10),
        ("limit=100", 0..12),
        ("limit=1&offset=3", 3..4),
        ("offset=10", 10..12),
        ("offset=12", 0..0),
        ("offset=9223372036854775807", 0..0),
    ] {
        assert_eq!(ann.read(&format!("teams?{query}")), page(json!(teams[range]), 12));
    }
    for query in
        ["limit=0", "limit=101", "limit=-1", "limit=ten", "offset=-1", "offset=1.5", "offset=9223372036854775808"]
    {
        ann.get(&format!("teams?{query}")).fails(400, &query[..5]);
    }
}
