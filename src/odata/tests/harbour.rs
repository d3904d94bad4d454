//! A harbour's ships and their voyages. It has what our own model lacks: text keys, masks on links, and members
//! that are for v4 alone.

use std::sync::{Arc, LazyLock};

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http::Method;
use serde_json::{Value as Json, json};

use crate::base::Result;
use crate::base::shares::Requester;
use crate::engine::model::{
    Boolean, Caller, Declarations, Int32, Int64, Model, Operation, Table, Text, entity_set, pair,
};
use crate::engine::write::{Record, Rule, Transaction, Written};
use crate::engine::{Backend, BodyMemory, Limits, Session, Site, Version, routines};
use crate::odata::protocol::{self, Body, Endpoint, Head};
use crate::store::testing::TestTenant;
use crate::store::{self, Capacity, Definitions, Migrator, SqlDialect, Store};

/// Reads and writes everything.
pub const MASTER: &str = "master";
/// Reads their own ships.
pub const OWNER: &str = "owner";
/// Reads every ship, but the cargo and the berth only of their own. Changes the voyages of their own.
pub const RIVAL: &str = "rival";
/// Is granted every ship, and restricted to those that are afloat and have sailed to Cork.
pub const PILOT: &str = "pilot";

entity_set! {
    pub Berths of Berth: "Places to tie up." {
        key { ID: Int32 }
        columns { Quay: Option<Text> }
        navigations { Ships: many(Ships, ID = BerthID) }
    }

    pub Cargoes of Cargo: "What a ship can carry." {
        key { Name: Text }
        navigations { Voyages: many(Voyages, Name = Cargo) }
    }

    pub Ships of Ship: "Ships, each with an owner." {
        key { Name: Text }
        columns {
            Owner: Option<Int64>,
            Tons: Option<Int32>,
            Afloat: Option<Boolean>,
            Cargo: Option<Text>,
            BerthID: Option<Int32>,
            Flag: Option<Text> = v4_only(),
        }
        navigations {
            Voyages: many(Voyages, Name = ShipName) = owning(),
            Berth: one(Berths, BerthID = ID) = referring().back(Berths::Ships),
            Inspections: many(Inspections, Name = ShipName),
            Sisters: many(Ships, Tons = Tons) = v4_only(),
        }
    }

    pub Voyages of Voyage: "A ship's journeys." {
        key { Number: Int32 }
        columns { ShipName: Text, Port: Option<Text>, Cargo: Option<Text> = hidden() }
        navigations {
            Ship: parent(Ships, ShipName = Name) = back(Ships::Voyages).copying(&[pair(Voyages::Cargo, Ships::Cargo)]),
            Load: one(Cargoes, Cargo = Name) = back(Cargoes::Voyages),
        }
    }

    pub Inspections of Inspection: "A set that came after format 1." {
        key { ID: Int32 }
        columns { ShipName: Text }
        navigations { Ship: parent(Ships, ShipName = Name) = back(Ships::Inspections) }
    }

    pub Moorings of Mooring: "A set that names no reader." {
        key { ID: Int32 }
    }
}

/// Writes a row and a column that a rival may not, as a consequence of a change that they may make.
struct ShareCargo;

impl Rule<Voyages> for ShareCargo {
    const SUMMARY: &str = "A voyage to the races puts silver aboard the Heron.";

    fn after_write(&self, tx: &Transaction, _: Option<&Record<Voyages>>, new: &Written<Voyages>) -> Result<()> {
        let Some(heron) = tx.find(Ships, "Heron".into())?.filter(|_| new.get(Voyages::Port) == Some("Cowes")) else {
            return Ok(());
        };
        tx.update(&heron, heron.edit().with(Ships::Cargo, "silver")).map(drop)
    }
}

pub fn declare(sets: &mut Declarations) {
    let is_own = || Ships::Owner.is_caller();
    sets.add(Berths::declaration().read_by(&[MASTER, RIVAL]).written_by(&[MASTER], Operation::ALL));
    sets.add(Cargoes::declaration().read_by(&[MASTER, RIVAL]).written_by(&[MASTER], Operation::ALL));
    sets.add(
        Ships::declaration()
            .read_only_where(&[PILOT], Ships::Afloat.is_true())
            .read_by(&[MASTER, RIVAL, PILOT])
            .read_where(&[OWNER], is_own())
            .read_only_where(&[PILOT], Ships::Voyages.any(Voyages::Port.eq("Cork")))
            .masked_unless(&[RIVAL], Ships::Cargo, is_own())
            // The two conditions read each other's columns, which they must see unmasked.
            .masked_unless(&[RIVAL], Ships::BerthID, is_own().or(Ships::Cargo.eq("ice")))
            .written_by(&[MASTER], Operation::ALL)
            .written_by(&[RIVAL], &[Operation::Update]),
    );
    sets.add(
        Voyages::declaration()
            .ruled_by(ShareCargo)
            .read_by(&[MASTER, OWNER, RIVAL])
            .written_by(&[MASTER, RIVAL], Operation::ALL)
            .written_only_where(&[RIVAL], Operation::ALL, Voyages::Ship.has(is_own()), "the ship is not theirs"),
    );
    sets.add(Inspections::declaration().v4_only().read_by(&[MASTER]).written_by(&[MASTER], Operation::ALL));
    sets.add(Moorings::declaration());
}

static MODEL: LazyLock<&'static Model> = LazyLock::new(|| Model::new("Harbour", declare));

static DEFINITIONS: Definitions = Definitions {
    migrations: &[create_tables],
    views: &[],
    routines: routines::ALL,
    postgres_routines: routines::postgres::definitions,
};

fn create_tables(migrator: &Migrator) -> store::Result<()> {
    migrator.run(
        r#"CREATE TABLE "Berths" ("ID" integer NOT NULL PRIMARY KEY, "Quay" text);
           CREATE TABLE "Cargoes" ("Name" text NOT NULL PRIMARY KEY);
           CREATE TABLE "Ships" (
               "Name" text NOT NULL PRIMARY KEY, "Owner" integer, "Tons" integer, "Afloat" integer, "Cargo" text,
               "BerthID" integer REFERENCES "Berths", "Flag" text
           );
           CREATE TABLE "Voyages" (
               "Number" integer NOT NULL PRIMARY KEY, "ShipName" text REFERENCES "Ships", "Port" text,
               "Cargo" text
           );
           CREATE TABLE "Inspections" ("ID" integer NOT NULL PRIMARY KEY, "ShipName" text REFERENCES "Ships")"#,
    )
}

pub struct Harbour {
    runtime: tokio::runtime::Runtime,
    backend: Arc<Backend>,
    _tenant: TestTenant,
}

impl Harbour {
    /// Every caller has the id 1, and so owns the first ship and not the Heron.
    pub fn new(dialect: SqlDialect) -> Self {
        let tenant = TestTenant::create(dialect, &DEFINITIONS);
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let store = runtime
            .block_on(async {
                tokio::task::block_in_place(|| Store::open(&tenant.location(), &DEFINITIONS, Capacity::FOR_TESTS))
            })
            .unwrap();
        let body_memory = Arc::new(BodyMemory::new(100 << 20, 100 << 20, 100, Limits::DEFAULT.query_time));
        let harbour =
            Self { runtime, backend: Backend::new(store, std::env::temp_dir(), body_memory), _tenant: tenant };
        for (set, row) in [
            ("Berths", json!({"ID": 1, "Quay": "North"})),
            ("Berths", json!({"ID": 2, "Quay": "South"})),
            ("Cargoes", json!({"Name": "gold"})),
            ("Cargoes", json!({"Name": "tea"})),
            ("Cargoes", json!({"Name": "wool"})),
            (
                "Ships",
                json!({"Name": "Dawn/Dusk's Edge", "Owner": 1, "Tons": 40, "Afloat": true, "Cargo": "tea", "BerthID": 1}),
            ),
            (
                "Ships",
                json!({"Name": "Heron", "Owner": 2, "Tons": 0, "Afloat": false, "Cargo": "gold", "BerthID": 2, "Flag": "Norway"}),
            ),
            ("Voyages", json!({"Number": 1, "ShipName": "Dawn/Dusk's Edge", "Port": "Oslo"})),
            ("Voyages", json!({"Number": 2, "ShipName": "Dawn/Dusk's Edge", "Port": "Cork"})),
            ("Voyages", json!({"Number": 3, "ShipName": "Heron", "Port": "Oslo"})),
        ] {
            assert_eq!(harbour.send(MASTER, Method::POST, set, row).0, 201);
        }
        harbour
    }

    /// The status and the text of the reply, from the root of this version.
    pub fn exchange(
        &self,
        ceiling: Version,
        role: &'static str,
        method: Method,
        url: &str,
        body: &Json,
    ) -> (u16, String) {
        let endpoint = Endpoint {
            site: Site::NOWHERE,
            model: *MODEL,
            limits: &Limits::DEFAULT,
            ceiling,
            url: "http://harbour.test/".into(),
            local_url: None,
            caller: caller(role),
        };
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let accepted = if ceiling.is_legacy() { "application/json" } else { "application/json;metadata=none" };
        let headers = [(http::header::ACCEPT, format!("{accepted}, */*;q=0.1").parse().unwrap())].into_iter().collect();
        let head = Head { method, path: path.into(), query: query.into(), headers };
        self.runtime.block_on(async {
            let sent = stream::iter([Ok(Bytes::from(body.to_string()))]);
            let (head, body) = protocol::serve(&self.backend, endpoint, head, sent).await.into_parts();
            let bytes = match body {
                Body::Whole(bytes) => bytes.to_vec(),
                Body::Streamed(pieces) => pieces.map(|piece| piece.unwrap().to_vec()).concat().await,
            };
            (head.status.as_u16(), String::from_utf8(bytes).unwrap())
        })
    }

    pub fn send(&self, role: &'static str, method: Method, url: &str, body: Json) -> (u16, Json) {
        let (status, text) = self.exchange(Version::V401, role, method, url, &body);
        (status, serde_json::from_str(&text).unwrap_or_default())
    }

    /// The `value` of a reply that must succeed.
    pub fn rows(&self, role: &'static str, url: &str) -> Json {
        let (status, mut body) = self.send(role, Method::GET, url, Json::Null);
        assert_eq!(status, 200, "{url}: {body}");
        body["value"].take()
    }

    /// Works as a REST route does.
    pub fn write<T: Send + 'static>(&self, role: &'static str, work: fn(&Transaction) -> Result<T>) -> Result<T> {
        let backend = Arc::clone(&self.backend);
        let session = Session {
            backend,
            model: *MODEL,
            limits: &Limits::DEFAULT,
            site: Site::NOWHERE,
            caller: caller(role),
            requester: Requester::Server,
        };
        self.runtime.block_on(session.write(work))
    }
}

fn caller(role: &'static str) -> Caller {
    Caller { id: Some(1), ..Caller::without_account(role, role) }
}
