//! An exercise whose grader lives as long as the demo does.

use serde_json::json;
use url::Url;

use super::script::{Script, id};
use super::{ADMIN, PARTICIPANT, quiz};
use crate::areas::grading::{self, Graders};
use crate::areas::people::users::{self, SIGNED_IN};
use crate::cli::Result;
use crate::cli::transaction::{act, read};
use crate::engine::Site;
use crate::engine::write::{Mode, Record, Transaction};
use crate::server::loopback;
use crate::store::Db;

/// A later run knows the demo's grader by this, whatever its port was.
const PATH: &str = "/scorebook-demo/gauge";

/// Returns its address.
pub(super) fn start_grader() -> Result<String> {
    let address = loopback::start(PATH, quiz::page).map_err(|error| format!("cannot start the grader: {error}"))?;
    Ok(format!("http://{address}{PATH}"))
}

pub(super) fn stage(script: &Script, grader: &str) -> Result {
    let project = script.add_entity(ADMIN, "Project", json!({ "name": "River School" }))?;
    let queue = json!({
        "name": "Reading a gauge",
        "contentSource": project["id"],
        "description": "Three questions, marked at once. Each attempt has new readings.",
    });
    let queue = script.call(ADMIN, "POST /repo/v1/evaluation", &queue)?;
    let path = format!("/repo/v1/evaluation/{}", id(&queue));
    script.call(ADMIN, &format!("PUT {path}/grader"), &json!({ "serviceUrl": grader, "maxPoints": 10 }))?;

    let project_list = format!("/repo/v1/entity/{}/acl", id(&project));
    script.grant(ADMIN, [&project_list; 2], &SIGNED_IN.into(), &["READ"])?;
    let queue_list = [&format!("{path}/acl"), "/repo/v1/evaluation/acl"];
    script.grant(ADMIN, queue_list, &SIGNED_IN.into(), &["READ"])?;
    script.grant(ADMIN, queue_list, &script.id_of(PARTICIPANT)?.into(), &["SUBMIT"])
}

/// Points whatever uses the demo's grader at this run's port. Returns the participant's link to the exercise,
/// unless an admin has done away with either.
pub(super) fn reopen(db: &Db, site: &Site, grader: &str) -> Result<Option<String>> {
    let repoint = |tx: &Transaction| {
        let ours: Vec<_> = tx.rows(Graders).all()?.into_iter().filter(is_ours).collect();
        ours.iter().try_for_each(|old| tx.update(old, old.edit().with(Graders::ServiceUrl, grader)).map(drop))?;
        Ok(ours.iter().map(|row| row.id()).min())
    };
    db.transaction(|| {
        let exercise = act(db, "demo", Mode::Import, repoint)?;
        let can_sign_in = read(db, |tx| users::find_by_name(tx, PARTICIPANT))?.as_ref().is_some_and(users::is_enabled);
        let link = |exercise| Script::new(db, site).act(PARTICIPANT, |tx| grading::links::own_page_url(tx, exercise));
        exercise.filter(|_| can_sign_in).map(link).transpose()
    })
}

fn is_ours(grader: &Record<Graders>) -> bool {
    Url::parse(grader.get(Graders::ServiceUrl))
        .is_ok_and(|url| url.host_str() == Some("127.0.0.1") && url.path() == PATH)
}
