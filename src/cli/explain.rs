//! The `explain` command.

use super::transaction::read;
use super::{Result, TenantOptions, say};
use crate::app::MODEL;
use crate::areas::people::role::system_caller;
use crate::areas::people::users;
use crate::base::Code;
use crate::engine::{Limits, Site};
use crate::odata::protocol::{self, Endpoint};
use crate::server::ROOTS;
use crate::store::Value;

pub(super) fn run(mut tenants: TenantOptions, url: &str, user: Option<&str>) -> Result {
    let (address, query) = url.split_once('?').unwrap_or((url, ""));
    let rooted = ROOTS.iter().find_map(|root| {
        let marker = format!("/{}/", root.name);
        let below = address.strip_prefix(&marker[1..]).or_else(|| Some(address.split_once(&marker)?.1))?;
        Some((root, below.split_once('/').unwrap_or((below, ""))))
    });
    let (root, path) = match rooted {
        Some((root, (tenant, path))) => {
            tenants.tenant.get_or_insert_with(|| tenant.to_owned());
            (root, path)
        }
        None => (&ROOTS[0], address.trim_start_matches('/')),
    };
    let db = tenants.open()?;
    let caller = match user.map(|name| read(&db, |tx| users::named(tx, name))).transpose()? {
        Some(user) => users::caller(&user),
        None => system_caller("explain"),
    };
    let url = format!("http://localhost/{}/{}/", root.name, tenants.chosen()?);
    let endpoint = Endpoint {
        model: *MODEL,
        limits: &Limits::DEFAULT,
        ceiling: root.ceiling,
        url,
        local_url: None,
        site: Site::NOWHERE,
        caller,
    };
    let (statements, outcome) = protocol::explain(&db, endpoint, path, query);
    for statement in &statements {
        say(statement.sql())?;
        say(format_args!("Parameters: [{}]", statement.parameters().iter().map(shown).collect::<Vec<_>>().join(", ")))?;
        say(format_args!("Plan:\n  {}\n", db.plan(statement)?.join("\n  ")))?;
    }
    match outcome {
        // A key that matches nothing has still been looked for.
        Err(error) if error.code == Code::NotFound && !statements.is_empty() => eprintln!("{error}"),
        Ok(()) if statements.is_empty() => eprintln!("This request runs no SQL."),
        outcome => outcome?,
    }
    Ok(())
}

fn shown(value: &Value) -> String {
    match value {
        Value::Null => "null".into(),
        Value::Integer(number) => number.to_string(),
        Value::Real(number) => format!("{number:?}"),
        Value::Text(text) => format!("{text:?}"),
        Value::Bytes(bytes) => format!("{} bytes", bytes.len()),
    }
}
