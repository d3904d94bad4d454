//! Sets, properties and navigations that only the v4 root has.

use http::Method;
use serde_json::{Value as Json, json};

use super::harbour::{Harbour, MASTER};
use crate::engine::Version;
use crate::store::SqlDialect;
use crate::store::testing::test_on_both_databases;

test_on_both_databases!(the_older_roots_neither_show_nor_take_them, a_put_leaves_them_and_their_rows_still_count);

fn the_older_roots_neither_show_nor_take_them(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    let get = |version, url| harbour.exchange(version, MASTER, Method::GET, url, &Json::Null);
    for old in [Version::V2, Version::V3] {
        for (url, name) in [
            ("$metadata", "Flag"),
            ("$metadata", "Inspection"),
            ("$metadata", "Sisters"),
            ("", "Inspections"),
            ("Ships", "Flag"),
        ] {
            assert!(get(Version::V4, url).1.contains(name), "{url} lacks {name}");
            let (status, text) = get(old, url);
            assert!(status == 200 && !text.contains(name), "{url} has {name}: {text}");
        }
        for (url, refusal) in [
            ("Inspections", 404),
            ("Ships('Heron')/Flag", 404),
            ("Ships('Heron')/Sisters", 404),
            ("Ships?$select=Flag", 400),
            ("Ships?$filter=Flag eq null", 400),
            ("Ships?$orderby=Flag", 400),
            ("Ships?$expand=Inspections", 400),
        ] {
            assert_eq!([get(Version::V4, url).0, get(old, url).0], [200, refusal], "{url}");
        }
        assert_eq!(harbour.exchange(old, MASTER, Method::PATCH, "Ships('Heron')", &json!({"Flag": "Peru"})).0, 400);
    }
}

fn a_put_leaves_them_and_their_rows_still_count(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    for version in [Version::V3, Version::V4] {
        assert_eq!(harbour.exchange(version, MASTER, Method::PUT, "Ships('Heron')", &json!({"Owner": 2})).0, 204);
        let heron = harbour.rows(MASTER, "Ships?$filter=Owner eq 2&$select=Tons,Flag");
        assert_eq!(heron, json!([{"Tons": null, "Flag": "Norway"}]));
    }
    assert_eq!(harbour.send(MASTER, Method::POST, "Inspections", json!({"ID": 1, "ShipName": "Heron"})).0, 201);
    assert_eq!(harbour.exchange(Version::V3, MASTER, Method::DELETE, "Ships('Heron')", &Json::Null).0, 409);
}
