//! A masked column tells its reader nothing, by any query feature, and cannot be changed by them.

use http::Method;
use serde_json::{Value as Json, json};

use super::harbour::{Harbour, MASTER, RIVAL, Ships};
use crate::base::Code;
use crate::engine::Version;
use crate::store::SqlDialect;
use crate::store::testing::test_on_both_databases;

test_on_both_databases!(
    replies_do_not_depend_on_a_masked_value,
    a_column_is_null_only_in_the_rows_where_it_is_masked,
    a_masked_value_is_neither_erased_nor_guessed_by_a_write,
    the_areas_mask_what_they_show_and_cannot_write_round_a_mask,
);

/// Each shows the master whether the Heron has gold at berth 2, or wool at berth 1.
const ON_V4: &[&str] = &[
    "Ships",
    "Ships?$format=csv",
    "Ships('Heron')",
    "Ships('Heron')/Cargo",
    "Ships('Heron')/Cargo/$value",
    "Ships('Heron')/Berth",
    "Ships('Heron')/Berth/$ref",
    "Ships('Heron')/Berth/Ships?$select=Name",
    "Ships/$count?$filter=Cargo eq 'gold'",
    "Ships/$filter(@gold)?$select=Name&@gold=Cargo eq 'gold'",
    "Ships?$select=Name&$filter=Cargo in ('gold')&$count=true",
    "Ships?$select=Name&$filter=startswith(Cargo,'g')",
    "Ships?$select=Name&$filter=1 div (BerthID sub 2) ne 7",
    "Ships?$select=Name&$filter=Berth/ID eq 2",
    "Ships?$select=Name&$filter=Berth/Quay eq 'South'",
    "Ships?$select=Name&$orderby=Cargo",
    "Ships?$select=Name&$search=gold",
    "Ships?$select=Loud&$compute=toupper(Cargo) as Loud",
    "Ships?$select=Name&$expand=Berth",
    "Ships?$select=Name&$expand=Berth/$ref",
    "Ships?$select=Name&$expand=Voyages($filter=$it/Cargo eq 'gold')",
    "Ships?$apply=groupby((Cargo),aggregate($count as Number))",
    "Ships?$apply=groupby((Berth))",
    "Ships?$apply=aggregate(BerthID with sum as Total)",
    "Ships?$apply=aggregate(Berth/$count as Berths)",
    "Ships?$apply=top(2)/filter(Cargo eq 'gold')&$select=Name",
    "Ships?$apply=concat(identity,identity)&$select=Cargo",
    "Ships?$apply=concat(identity,aggregate($count as Number))",
    "Berths(2)/Ships?$select=Name",
    "Berths(2)/Ships/$count",
    "Berths(2)/Ships('Heron')/Name",
    "Berths?$expand=Ships($select=Name)",
    "Berths?$expand=Ships/$count",
    "Berths?$filter=Ships/any()",
    "Berths?$filter=Ships/$count eq 2",
    "Berths?$filter=Ships('Heron')/Tons eq 0",
    "Berths?$filter=$root/Ships('Heron')/Cargo eq 'gold'",
    "Berths?$apply=filter(ID eq 2)/aggregate(Ships/$count as Ships)",
    "Voyages?$filter=Ship/Cargo eq 'gold'",
    "Voyages?$apply=groupby((Ship))",
    // These rest on a hidden copy of the column.
    "Voyages(3)/Load",
    "Voyages?$expand=Load",
    "Voyages?$filter=Load/Name eq 'gold'",
    "Cargoes('gold')/Voyages",
    "Cargoes?$filter=Voyages/any()",
];

const ON_V3: &[&str] = &["Ships('Heron')", "Ships('Heron')/$links/Berth", "Berths?$expand=Ships&$select=Ships/Name"];

fn replies_do_not_depend_on_a_masked_value(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    let requests = || ON_V4.iter().map(|url| (Version::V401, url)).chain(ON_V3.iter().map(|url| (Version::V3, url)));
    let replies = |role| -> Vec<_> {
        requests().map(|(version, url)| harbour.exchange(version, role, Method::GET, url, &Json::Null)).collect()
    };
    let before = [MASTER, RIVAL].map(replies);
    assert_eq!(harbour.send(MASTER, Method::PATCH, "Ships('Heron')", json!({"Cargo": "wool", "BerthID": 1})).0, 204);
    let after = [MASTER, RIVAL].map(replies);

    for (place, (_, url)) in requests().enumerate() {
        assert_ne!(before[0][place], after[0][place], "{url} could not have leaked");
        assert_eq!(before[1][place], after[1][place], "{url}");
        assert!([200, 204, 404].contains(&after[1][place].0), "{url}: {:?}", after[1][place]);
    }
}

fn a_column_is_null_only_in_the_rows_where_it_is_masked(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    let shown = |options: &str| harbour.rows(RIVAL, &format!("Ships?$select=Cargo,BerthID{options}"));
    assert_eq!(shown(""), json!([{"Cargo": "tea", "BerthID": 1}, {"Cargo": null, "BerthID": null}]));
    assert_eq!(shown("&$filter=Berth eq null"), json!([{"Cargo": null, "BerthID": null}]));
    assert_eq!(
        harbour.rows(RIVAL, "Voyages?$select=Number&$filter=Load/Name eq 'tea'"),
        json!([{"Number": 1}, {"Number": 2}])
    );

    assert_eq!(harbour.send(MASTER, Method::PATCH, "Ships('Heron')", json!({"Cargo": "ice"})).0, 204);
    for options in ["", "&$apply=top(2)"] {
        assert_eq!(shown(options), json!([{"Cargo": "tea", "BerthID": 1}, {"Cargo": null, "BerthID": 2}]));
    }
}

fn a_masked_value_is_neither_erased_nor_guessed_by_a_write(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    let (_, mut seen) = harbour.send(RIVAL, Method::GET, "Ships('Heron')", Json::Null);
    seen["Tons"] = 5.into();
    for (method, url, body, expected) in [
        (Method::PATCH, "Ships('Heron')", json!({"Cargo": "gold"}), 403),
        (Method::PATCH, "Ships('Heron')", json!({"Cargo": "wool"}), 403),
        (Method::PUT, "Ships('Heron')/Cargo", json!({"value": "gold"}), 403),
        (Method::PATCH, "Ships('Heron')", json!({"Berth@odata.bind": "Berths(2)"}), 403),
        (Method::PUT, "Ships('Heron')/Berth/$ref", json!({"@odata.id": "Berths(1)"}), 403),
        (Method::PUT, "Ships('Heron')/Berth/$ref", json!({"@odata.id": "Berths(2)"}), 403),
        (Method::POST, "Berths(2)/Ships/$ref", json!({"@odata.id": "Ships('Heron')"}), 403),
        (Method::DELETE, "Ships('Heron')/Cargo", Json::Null, 204),
        (Method::DELETE, "Ships('Heron')/Berth/$ref", Json::Null, 204),
        (Method::PUT, "Ships('Heron')", json!({"Owner": 2}), 204),
        (Method::PUT, "Ships('Heron')", seen, 204),
    ] {
        let (status, reply) = harbour.send(RIVAL, method, url, body);
        assert_eq!(status, expected, "{url}: {reply}");
    }
    let (_, reply) = harbour.send(RIVAL, Method::PATCH, "Ships('Heron')?$select=Cargo", json!({}));
    assert_eq!(reply, json!({"Cargo": null}));
    let heron = harbour.rows(MASTER, "Ships?$filter=Owner eq 2&$select=Tons,Cargo,BerthID");
    assert_eq!(heron, json!([{"Tons": 5, "Cargo": "gold", "BerthID": 2}]));
    assert_eq!(harbour.send(RIVAL, Method::PATCH, "Ships('Dawn%2FDusk''s%20Edge')", json!({"Cargo": "wool"})).0, 204);
}

fn the_areas_mask_what_they_show_and_cannot_write_round_a_mask(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    let cargoes = harbour.write(RIVAL, |tx| {
        tx.rows(Ships)
            .all()?
            .iter()
            .map(|ship| Ok(tx.masked(ship)?.to_text(Ships::Cargo)))
            .collect::<Result<Vec<_>, _>>()
    });
    assert_eq!(cargoes.unwrap(), [Some("tea".to_owned()), None]);

    let refusal = harbour.write(RIVAL, |tx| {
        let heron = tx.find(Ships, "Heron".into())?.unwrap();
        tx.update(&heron, heron.edit().with(Ships::Cargo, "wool")).map(drop)
    });
    assert_eq!(refusal.unwrap_err().code, Code::Forbidden);
}
