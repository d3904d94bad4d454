//! An action's arguments, and the search that it makes before it takes the writer.

use std::sync::Arc;

use http::Method;

use super::reply::Reply;
use super::request::Request;
use crate::base::{Code, Result, excerpt, suggestion};
use crate::engine::bind::Resource;
use crate::engine::model::Action;
use crate::engine::write::{Entry, Field, storable, value_of};
use crate::store::{Db, Store, Value};

/// Callers who race get the same shortlist, so it has room for several. It doubles each time that it proves too short.
const FIRST_SHORTLIST: u64 = 16;
const LONGEST_SHORTLIST: u64 = 1_024;

/// Runs `write`. If the request invokes an action, that action's search comes first, where it holds up no other write.
pub(super) async fn after_search<F: Future<Output = Result<Reply>>>(
    store: &Store,
    request: &Arc<Request>,
    write: impl Fn() -> F,
) -> Result<Reply> {
    let Some(action) = invoked(request) else { return write().await };
    let arguments = Arc::new(arguments(request, action)?);
    let time_limit = request.endpoint.limits.query_time;
    let requester = request.endpoint.requester();
    let mut length = FIRST_SHORTLIST;
    loop {
        let (searching, arguments) = (Arc::clone(request), Arc::clone(&arguments));
        let search =
            move |db: &Db| db.within(time_limit, || (action.search)(&searching.transaction(db), &arguments, length));
        let shortlist = match request.body.len() > super::LONGEST_QUICK_QUERY {
            true => store.readers.read_long(requester, search).await?,
            false => store.readers.read(requester, search).await?,
        };
        *request.shortlist.lock() = shortlist;
        match write().await {
            Err(error) if error.label == Some(Action::OUTRUN) && length < LONGEST_SHORTLIST => length *= 2,
            outcome => return outcome,
        }
    }
}

fn invoked(request: &Request) -> Option<&'static Action> {
    match (request.method == Method::POST).then(|| request.resource(&request.context()))? {
        Ok(Resource::Action(action)) => Some(action),
        _ => None,
    }
}

/// In the order of the action's parameters.
pub(super) fn arguments(request: &Request, action: &Action) -> Result<Vec<Value>> {
    let entry = if request.body.trim_ascii().is_empty() { Entry::default() } else { request.payload().entry()? };
    let mut arguments = vec![Value::Null; action.parameters.len()];
    for (name, field) in &entry.fields {
        let names = || action.parameters.iter().map(|parameter| parameter.name);
        let error = match (names().position(|known| known == name), field) {
            (Some(index), Field::Scalar(given)) => {
                let parameter = &action.parameters[index];
                arguments[index] = storable(parameter, value_of(parameter, given)?);
                continue;
            }
            (Some(_), _) => Code::InvalidValue.because(format!("{name} must be a single value.")),
            (None, _) => Code::UnknownName.because(format!(
                "{} has no parameter '{}'.{}",
                action.name,
                excerpt(name),
                suggestion(name, names())
            )),
        };
        return Err(error.about(&excerpt(name)));
    }
    Ok(arguments)
}
