//! Routes that list the columns that a view would have.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::jobs;
use crate::areas::files::{AnnotationType, JobKind};
use crate::areas::people::role;
use crate::areas::requirements::view_columns::{ColumnPage, View, ViewColumn};
use crate::areas::shapes::EntityId;
use crate::base::json::Object;
use crate::base::{Code, Result};

const MOST_CONTAINERS: usize = 1_000;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::reading_post("/repo/v1/column/view/scope/async/start", start),
        Route::get("/repo/v1/column/view/scope/async/get/{token}", |call| jobs::result(call, JobKind::ViewColumns)),
    ]
}

fn start(call: &Call) -> Result<Reply> {
    role::refuse_reporter(call.tx.context.caller)?;
    let scope: Vec<EntityId> = call.body.required::<Object>("viewScope")?.list("scope")?;
    if !(1..=MOST_CONTAINERS).contains(&scope.len()) {
        return Err(Code::InvalidValue.because(format!("scope must name 1 to {MOST_CONTAINERS} projects or folders.")));
    }
    let with_derived =
        call.body.optional("includeDerivedColumns")?.or(call.body.optional("includeDerivedAnnotations")?);
    let after = call.body.optional::<&str>("nextPageToken")?.unwrap_or_default().to_owned();
    let view = View { scope, with_derived: with_derived.unwrap_or(false), after };
    Reply::prepared(
        move |tx| tx.db.within(tx.context.limits.query_time, || view.page(tx)),
        |tx, page| jobs::finish(tx, JobKind::ViewColumns, &show(page)),
    )
}

fn show(page: &ColumnPage) -> Json {
    let mut json = json!({ "results": page.columns.iter().map(show_column).collect::<Vec<_>>() });
    if let Some(last) = page.columns.last().filter(|_| page.has_more) {
        json["nextPageToken"] = last.name.as_str().into();
    }
    json
}

fn show_column(column: &ViewColumn) -> Json {
    let single = match column.value_type {
        AnnotationType::String => "STRING",
        AnnotationType::Long => "INTEGER",
        AnnotationType::Double => "DOUBLE",
        AnnotationType::Boolean => "BOOLEAN",
        AnnotationType::Timestamp => "DATE",
    };
    let suffix = if column.is_list { "_LIST" } else { "" };
    json!({ "name": column.name, "columnType": format!("{single}{suffix}") })
}
