//! The `demo` command: sample data, a user of each role, and something to try.

mod challenge;
mod exercise;
mod program;
mod quiz;
mod resit;
mod script;
mod study;

use std::io::{self, Cursor};

use include_dir::{Dir, include_dir};

use super::transaction::{act, change, read};
use super::{Result, TenantOptions, say, serve};
use crate::app::DEFINITIONS;
use crate::areas::people::{PasswordHash, Role, tokens, users};
use crate::base::calendar;
use crate::base::secret::random_secret;
use crate::engine::Site;
use crate::engine::write::{Content, Mode};
use crate::sheets::{Files, ReadOptions, Source, import};
use crate::store::Db;
use script::Script;

static FIXTURES: Dir = include_dir!("$CARGO_MANIFEST_DIR/fixtures/demo");

const TENANT: &str = "12345";
const ADMIN: &str = "demo-admin";
const SCORER: &str = "demo-scorer";
const PARTICIPANT: &str = "demo-participant";
const COMPLIANCE: &str = "demo-compliance";
const USERS: [(&str, Role); 5] = [
    (ADMIN, Role::Admin),
    (SCORER, Role::Scorer),
    ("demo-reporter", Role::Reporter),
    (PARTICIPANT, Role::Participant),
    (COMPLIANCE, Role::Compliance),
];

pub(super) fn run(tenants: &TenantOptions, options: serve::Options) -> Result {
    // Passwords are shown only once, so they are not made until the address is known to be free.
    serve::run(tenants, options, |base| {
        let site = Site { base: base.to_owned(), tenant: TENANT.to_owned() };
        let grader = exercise::start_grader()?;
        let storage = tenants.storage()?;
        let (credentials, curl) = match storage.create(TENANT, &DEFINITIONS, |db| fill(db, &site, &grader)) {
            Err(_) if storage.find(TENANT)?.is_some() => resume(&tenants.open_tenant(TENANT)?)?,
            filled => filled?,
        };
        let exercise = exercise::reopen(&tenants.open_tenant(TENANT)?, &site, &grader)?.map(|page| {
            format!("Open this in a browser, to do an exercise as {PARTICIPANT}. The link lasts 4 hours:\n{page}\n\n")
        });
        say(format_args!(
            "Scorebook is serving tenant {TENANT} from {storage}\n\n\
             Console    {base}/console/{TENANT}/\n\
             OData v4   {base}/odata/{TENANT}/\n\
             OData v3   {base}/deliveryodata/{TENANT}/\n\
             OData v2   {base}/odatav2/{TENANT}/\n\n\
             {credentials}\n\n\
             {exercise}\
             Try:\n\
             curl {curl} '{base}/odata/{TENANT}/ScoringTasks?$filter=Status%20eq%200&$expand=Answer&$top=3'",
            exercise = exercise.unwrap_or_default(),
        ))
    })
}

/// Returns what to say of the credentials, and curl's option for them.
fn fill(db: &Db, site: &Site, grader: &str) -> Result<(String, String)> {
    let sheets: Vec<String> = FIXTURES.files().map(|file| file.path().display().to_string()).collect();
    db.transaction(|| {
        act(db, "demo", Mode::Import, |tx| import::load(tx, &BuiltIn, &sheets, &ReadOptions::default()))
    })?;
    let mut logins = Vec::new();
    for (name, role) in USERS {
        let password = random_secret::<12>()?;
        let hash = PasswordHash::of(&password)?;
        change(db, |tx| users::add(tx, name, role, &hash))?;
        logins.push(format!("{name}:{password}"));
    }
    db.transaction(|| challenge::stage(&mut Script::new(db, site)))?;
    db.transaction(|| exercise::stage(&Script::new(db, site), grader))?;
    db.transaction(|| study::stage(&Script::new(db, site)))?;
    db.transaction(|| program::stage(&mut Script::new(db, site)))?;
    db.transaction(|| resit::stage(&Script::new(db, site)))?;
    db.refresh_statistics()?;
    Ok((format!("Users and passwords, shown only this once:\n{}", logins.join("\n")), format!("-u '{}'", logins[0])))
}

fn resume(db: &Db) -> Result<(String, String)> {
    let advice = "The users and passwords are as they were. To set one: scorebook user password NAME --password-stdin";
    let Some(admin) = read(db, |tx| users::find_by_name(tx, ADMIN))?.filter(users::is_enabled) else {
        return Ok((advice.into(), "-u NAME".into()));
    };
    let token = change(db, |tx| tokens::issue(tx, admin.id(), Some(tx.context.now + calendar::DAY)))?;
    Ok((
        format!("{advice}\nThe token below is {ADMIN}'s, and lasts a day."),
        format!("-H 'Authorization: Bearer {token}'"),
    ))
}

fn contents(path: &str) -> io::Result<&'static [u8]> {
    FIXTURES.get_file(path).map(include_dir::File::contents).ok_or_else(|| io::ErrorKind::NotFound.into())
}

struct BuiltIn;

impl Files for BuiltIn {
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>> {
        Ok(Box::new(Cursor::new(contents(name)?)))
    }

    fn media(&self, _sheet: &str, path: &str) -> io::Result<Content> {
        Ok(Content::Memory(contents(path)?.into()))
    }
}
