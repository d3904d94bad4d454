//! The engine with a model that has nothing to do with scoring: a harbour's ships and their voyages.
//! It has what ours lack, too: text keys, Booleans, and a policy that hides rows behind a navigation.

use std::sync::{Arc, LazyLock};

use bytes::Bytes;
use futures_util::stream;
use http::Method;
use serde_json::{Value as Json, json};

use super::protocol::{self, Body, Endpoint, Head};
use crate::engine::model::{Caller, Column, EntitySet, Model, Navigation, Operation, Type};
use crate::engine::{Backend, Limits, Site, Version, routines};
use crate::store::{self, Capacity, Definitions, Migrator, Storage, Store};

const MASTER: &str = "master";
const OWNER: &str = "owner";

static HARBOUR: LazyLock<&'static Model> = LazyLock::new(|| Model::new("Harbour", declare));

fn declare(sets: &mut crate::engine::model::Declarations) {
    let ships = EntitySet::new("Ships", "Ship", "")
        .key([Column::new("Name", Type::String)])
        .columns([
            Column::new("Owner", Type::Int64),
            Column::new("Tons", Type::Int32),
            Column::new("Afloat", Type::Boolean),
        ])
        .navigations([Navigation::many("Voyages", "Voyages", &[("Name", "ShipName")]).owning()])
        .read_by(&[MASTER])
        .read_where(&[OWNER], "Owner eq @me")
        .written_by(&[MASTER], Operation::ALL);
    let voyages = EntitySet::new("Voyages", "Voyage", "")
        .key([Column::new("Number", Type::Int32).generated()])
        .columns([Column::new("ShipName", Type::String).required(), Column::new("Port", Type::String)])
        .navigations([Navigation::parent("Ship", "Ships", &[("ShipName", "Name")]).back("Voyages")])
        .read_by(&[MASTER, OWNER])
        .written_by(&[MASTER], Operation::ALL);
    let moorings = EntitySet::new("Moorings", "Mooring", "").key([Column::new("ID", Type::Int32)]);
    sets.add_by_name([ships, voyages, moorings]);
}

static DEFINITIONS: Definitions =
    Definitions { migrations: &[create_tables], views: &[], routines: routines::ALL, postgres_routines: String::new };

fn create_tables(migrator: &Migrator) -> store::Result<()> {
    migrator.run(
        r#"CREATE TABLE "Ships" ("Name" text NOT NULL PRIMARY KEY, "Owner" integer, "Tons" integer, "Afloat" integer);
           CREATE TABLE "Voyages" (
               "Number" integer NOT NULL PRIMARY KEY AUTOINCREMENT, "ShipName" text REFERENCES "Ships", "Port" text
           )"#,
    )
}

struct Harbour {
    backend: Arc<Backend>,
    _folder: tempfile::TempDir,
}

impl Harbour {
    async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let data = Storage::new(folder.path(), None).unwrap();
        data.create::<_, store::Error>("harbour", &DEFINITIONS, |_| Ok(())).unwrap();
        let capacity = Capacity { connections: 1, long_reads: 1, waiting_reads: 1, streams: 1, waiting_writes: 1 };
        let store = Store::open(&data.find("harbour").unwrap().unwrap(), &DEFINITIONS, capacity).unwrap();
        let harbour = Self { backend: Arc::new(Backend { store, spool: folder.path().to_owned() }), _folder: folder };
        for ship in [
            json!({"Name": "Dawn/Dusk's Edge", "Owner": 1, "Tons": 40, "Afloat": true, "Voyages": [{"Port": "Oslo"}, {"Port": "Cork"}]}),
            json!({"Name": "Heron", "Owner": 2, "Tons": 0, "Afloat": false, "Voyages": [{"Port": "Oslo"}]}),
        ] {
            assert_eq!(harbour.send(MASTER, Method::POST, "Ships", ship).await.0, 201);
        }
        harbour
    }

    async fn send(&self, role: &'static str, method: Method, url: &str, body: Json) -> (u16, Json) {
        let caller = Caller { id: Some(1), name: role.into(), role };
        let root = "http://harbour.test/".into();
        let endpoint = Endpoint {
            site: Site::NOWHERE,
            model: *HARBOUR,
            limits: &Limits::DEFAULT,
            ceiling: Version::V401,
            url: root,
            local_url: None,
            caller,
        };
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let headers = [(http::header::ACCEPT, "application/json;metadata=none".parse().unwrap())].into_iter().collect();
        let head = Head { method, path: path.into(), query: query.into(), headers };
        let response =
            protocol::serve(&self.backend, endpoint, head, stream::iter([Ok(Bytes::from(body.to_string()))])).await;
        let Body::Whole(bytes) = response.body() else { panic!("{url} was streamed") };
        (response.status().as_u16(), serde_json::from_slice(bytes).unwrap_or_default())
    }

    async fn rows(&self, role: &'static str, url: &str) -> Json {
        let (status, mut body) = self.send(role, Method::GET, url, Json::Null).await;
        assert_eq!(status, 200, "{url}: {body}");
        body["value"].take()
    }
}

#[tokio::test]
async fn an_unrelated_model_is_written_queried_and_described() {
    let harbour = Harbour::new().await;
    assert_eq!(
        harbour.rows(MASTER, "Ships?$filter=Afloat&$select=Tons&$expand=Voyages($select=Port;$orderby=Port)").await,
        json!([{"Tons": 40, "Voyages": [{"Port": "Cork"}, {"Port": "Oslo"}]}])
    );
    let links = harbour.rows(MASTER, "Ships/$ref?$top=1").await;
    assert_eq!(links, json!([{"@odata.id": "http://harbour.test/Ships('Dawn%2FDusk''s%20Edge')"}]));
    assert_eq!(harbour.send(MASTER, Method::DELETE, "Ships('Dawn%2FDusk''s%20Edge')", Json::Null).await.0, 204);
    assert_eq!(harbour.rows(MASTER, "Voyages").await, json!([{"Number": 3, "ShipName": "Heron", "Port": "Oslo"}]));

    let (_, metadata) = harbour.send(MASTER, Method::GET, "$metadata", Json::Null).await;
    assert_eq!(metadata["Harbour"]["Ship"]["$Key"], json!(["Name"]));
    assert!(!metadata.to_string().to_lowercase().contains("scor"));
}

#[tokio::test]
async fn a_hidden_row_behaves_as_if_it_did_not_exist() {
    let harbour = Harbour::new().await;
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
        assert_eq!(harbour.rows(OWNER, url).await, expected, "{url}");
    }
    assert_eq!(harbour.send(OWNER, Method::GET, "Ships('Heron')/Voyages", Json::Null).await.0, 404);
    assert_eq!(harbour.send(MASTER, Method::GET, "Ships?$filter=80 div Tons eq 2", Json::Null).await.0, 400);
}

#[tokio::test]
async fn a_set_that_names_no_reader_is_closed() {
    assert_eq!(Harbour::new().await.send(MASTER, Method::GET, "Moorings", Json::Null).await.0, 403);
}
