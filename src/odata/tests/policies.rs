//! Row policies, for reading and for writing.

use http::Method;
use serde_json::{Value as Json, json};

use super::harbour::{self, Harbour, MASTER, OWNER, PILOT, RIVAL, Ships, Voyages};
use crate::base::Code;
use crate::engine::model::Model;
use crate::store::SqlDialect;
use crate::store::testing::test_on_both_databases;

test_on_both_databases!(
    a_hidden_row_behaves_as_if_it_did_not_exist,
    a_set_that_names_no_reader_is_closed,
    every_restriction_narrows_a_grant_whichever_is_declared_first,
    a_write_policy_holds_before_and_after_a_change_by_any_route,
    what_a_rule_writes_is_not_held_to_the_callers_policies,
);

fn a_hidden_row_behaves_as_if_it_did_not_exist(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    for (url, expected) in [
        ("Ships?$select=Tons", json!([{"Tons": 40}])),
        ("Ships?$select=Tons&@me=2", json!([{"Tons": 40}])),
        ("Ships?$search=Heron", json!([])),
        ("Voyages?$select=Number&$filter=Ship eq null", json!([{"Number": 3}])),
        ("Voyages?$select=Number&$filter=Ship/Name eq 'Heron'", json!([])),
        ("Voyages?$select=Number&$filter=Ship/Voyages/any(v:v/Number eq 3)", json!([])),
        ("Voyages?$select=Number&$filter=$root/Ships('Heron')/Tons eq 0", json!([])),
        ("Voyages?$select=Port&$expand=Ship($select=Tons)&$skip=2", json!([{"Port": "Oslo", "Ship": null}])),
        (
            "Voyages?$apply=aggregate(Ship/Tons with min as Least,Ship/$count as Ships)",
            json!([{"Least": 40, "Ships": 1}]),
        ),
        // An error from the hidden ship's zero would give it away.
        ("Ships?$select=Tons&$filter=80 div Tons eq 2", json!([{"Tons": 40}])),
        ("Voyages?$select=Number&$filter=Ship/Tons ge 0 and 80 div Ship/Tons eq 1", json!([])),
    ] {
        assert_eq!(harbour.rows(OWNER, url), expected, "{url}");
    }
    assert_eq!(harbour.send(OWNER, Method::GET, "Ships('Heron')/Voyages", Json::Null).0, 404);
    assert_eq!(harbour.send(MASTER, Method::GET, "Ships?$filter=80 div Tons eq 2", Json::Null).0, 400);
}

fn a_set_that_names_no_reader_is_closed(dialect: SqlDialect) {
    assert_eq!(Harbour::new(dialect).send(MASTER, Method::GET, "Moorings", Json::Null).0, 403);
}

fn every_restriction_narrows_a_grant_whichever_is_declared_first(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    let change = |url, body| assert_eq!(harbour.send(MASTER, Method::PATCH, url, body).0, 204);
    let sees_heron = || harbour.send(PILOT, Method::GET, "Ships('Heron')", Json::Null).0 == 200;
    assert_eq!(harbour.rows(PILOT, "Ships?$select=Tons"), json!([{"Tons": 40}]));

    change("Ships('Heron')", json!({"Afloat": true}));
    assert!(!sees_heron());
    change("Voyages(3)", json!({"Port": "Cork"}));
    assert!(sees_heron());
    change("Ships('Heron')", json!({"Afloat": false}));
    assert!(!sees_heron());
    assert_eq!(harbour.write(PILOT, |tx| tx.rows(Ships).visible().count()).unwrap(), 1);
    assert_eq!(harbour.write(PILOT, |tx| tx.rows(Ships).count()).unwrap(), 2);
}

fn a_write_policy_holds_before_and_after_a_change_by_any_route(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    let before = harbour.rows(MASTER, "Voyages");
    for (method, url, body) in [
        (Method::PATCH, "Voyages(3)", json!({"Port": "Hull"})),
        (Method::PUT, "Voyages(3)/Port", json!({"value": "Hull"})),
        (Method::DELETE, "Voyages(3)", Json::Null),
        (Method::POST, "Voyages", json!({"Number": 4, "ShipName": "Heron"})),
        (Method::POST, "Ships('Heron')/Voyages", json!({"Number": 4})),
        (Method::PUT, "Voyages(9)", json!({"ShipName": "Heron"})),
        // Taking another's row, and giving one's own away.
        (Method::PATCH, "Voyages(3)", json!({"ShipName": "Dawn/Dusk's Edge"})),
        (Method::PATCH, "Voyages(1)", json!({"ShipName": "Heron"})),
        (Method::PUT, "Voyages(1)/Ship/$ref", json!({"@odata.id": "Ships('Heron')"})),
    ] {
        let (status, reply) = harbour.send(RIVAL, method, url, body);
        assert_eq!(status, 403, "{url}: {reply}");
        assert!(
            reply["error"]["message"].as_str().unwrap().ends_with("this Voyage: the ship is not theirs."),
            "{reply}"
        );
    }
    let by_area = harbour.write(RIVAL, |tx| tx.rows(Voyages).equal(Voyages::Port, "Oslo").delete_all());
    assert_eq!(by_area.unwrap_err().code, Code::Forbidden);
    assert_eq!(harbour.rows(MASTER, "Voyages"), before);

    assert_eq!(harbour.send(RIVAL, Method::PATCH, "Voyages(1)", json!({"Port": "Hull"})).0, 204);
    assert_eq!(
        harbour.send(RIVAL, Method::POST, "Voyages", json!({"Number": 4, "ShipName": "Dawn/Dusk's Edge"})).0,
        201
    );
    assert_eq!(harbour.send(RIVAL, Method::DELETE, "Voyages(2)", Json::Null).0, 204);
}

fn what_a_rule_writes_is_not_held_to_the_callers_policies(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    assert_eq!(harbour.send(RIVAL, Method::PATCH, "Voyages(1)", json!({"Port": "Cowes"})).0, 204);
    assert_eq!(harbour.rows(MASTER, "Ships('Heron')/Cargo"), "silver");
}

#[test]
#[should_panic(expected = "master reads all of Ships, so a further grant does nothing")]
fn a_grant_that_could_only_be_meant_to_narrow_stops_the_program_at_its_start() {
    Model::new("Harbour", |sets| {
        harbour::declare(sets);
        sets.amend(Ships, |ships| ships.read_where(&[MASTER], Ships::Afloat.is_true()));
    });
}

#[test]
#[should_panic(expected = "cannot be bound: At position 0 of a condition: A collection has no properties")]
fn a_policy_that_cannot_be_bound_stops_the_program_at_its_start() {
    Model::new("Harbour", |sets| {
        harbour::declare(sets);
        sets.amend(Ships, |ships| ships.read_only_where(&[MASTER], Ships::Voyages.has(Voyages::Port.is_null())));
    });
}
