//! A write that names a hidden row must not tell what is in it.

use serde_json::{Value, json};

use super::world::World;
use crate::harness::Reply;

/// The status and the body, without the ids that the caller chose.
fn told(reply: Reply) -> (u16, String) {
    (reply.status, reply.text().replace(|letter: char| letter.is_ascii_digit(), ""))
}

#[test]
fn a_hidden_row_is_changed_and_linked_to_as_a_missing_one_is() {
    let world = World::stage();
    let (viewer, hidden) = (world.server.role("participant"), &world.hidden);
    let bind = |set: &str, link: &str, target: &str, id: i64| {
        viewer.post(set, json!({ format!("{link}@odata.bind"): format!("{target}({id})") }))
    };
    let attempts: [(i64, &dyn Fn(i64) -> Reply); 8] = [
        (hidden.submissions[0], &|id| viewer.patch(&format!("Submissions({id})"), json!({ "Score": 1 }))),
        (hidden.submissions[0], &|id| {
            let request = viewer.request("PATCH", &format!("Submissions({id})")).header("If-Match", "W/\"1\"");
            request.json(json!({ "Score": 1 })).send()
        }),
        (hidden.submissions[0], &|id| viewer.delete(&format!("Submissions({id})"))),
        (hidden.submissions[0], &|id| viewer.post(&format!("Submissions({id})/Contributors"), json!({}))),
        (hidden.queue, &|id| viewer.post(&format!("Evaluations({id})/Submissions"), json!({}))),
        (hidden.queue, &|id| bind("Submissions", "Evaluation", "Evaluations", id)),
        (hidden.project, &|id| bind("Challenges", "Project", "Entities", id)),
        (hidden.challenge, &|id| bind("ChallengeTeams", "Challenge", "Challenges", id)),
    ];
    for (id, attempt) in attempts {
        let refusal = told(attempt(id));
        assert!((400..500).contains(&refusal.0), "{refusal:?}");
        assert_eq!(refusal, told(attempt(9_999)));
    }
}

/// An id in a body is judged as on the REST routes, where one that exists is 403. Nothing more may show.
#[test]
fn permission_is_checked_before_anything_about_a_hidden_row() {
    let world = World::stage();
    let (viewer, hidden) = (world.server.role("participant"), &world.hidden);
    let refused_alike = |url: &str, bodies: [Value; 2]| {
        let [first, second] = bodies.map(|body| told(viewer.post(url, body).expect(403)));
        assert_eq!(first, second);
    };
    let entities = [hidden.project, hidden.file];
    refused_alike("Challenges", entities.map(|id| json!({ "ProjectID": id, "ParticipantTeamID": world.crew })));
    let queues = format!("{}repo/v1/evaluation", viewer.on("rest").root);
    refused_alike(&queues, entities.map(|id| json!({ "name": "mine", "contentSource": id })));

    world.grant_on_queue(hidden.queue, &[viewer.id], &["SUBMIT"]);
    let of_version = |number| json!({ "EvaluationID": hidden.queue, "EntityID": hidden.file, "VersionNumber": number });
    refused_alike("Submissions", [2, 3].map(of_version));
    let joining = |submission| json!({ "SubmissionID": submission, "PrincipalID": viewer.id });
    refused_alike("SubmissionContributors", [hidden.submissions[0], 9_999].map(joining));
}

#[test]
fn hidden_columns_are_unknown_names() {
    let world = World::stage();
    let columns = [
        ("Submissions", "AnnotationsJSON"),
        ("Submissions", "FileHandleID"),
        ("Entities", "AccessListID"),
        ("FileHandles", "ExternalURL"),
        ("Users", "Role"),
        ("Users", "Email"),
    ];
    for (set, column) in columns {
        let uses = ["$select={}", "$orderby={}", "$filter={} eq null", "$apply=groupby(({}))", "$compute={} as X"];
        for query in uses.map(|query| query.replace("{}", column)) {
            world.server.role("reporter").get(&format!("{set}?{query}")).refused(400, "UnknownName");
        }
    }
}

#[test]
fn a_query_cannot_pose_as_another_user() {
    let world = World::stage();
    let viewer = world.server.role("participant");
    for set in ["Submissions", "Entities", "Notifications"] {
        assert_eq!(viewer.rows(&format!("{set}?$filter=@me gt 0&@me={}", world.owner.id)), viewer.rows(set), "{set}");
    }
}
