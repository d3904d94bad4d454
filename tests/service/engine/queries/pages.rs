//! Puts a paged reply back together, in any JSON format.

use serde_json::{Map, Value};

use crate::harness::{Client, Reply};

/// More next links than any test's data could need.
const MOST_LINKS: usize = 2_000;

/// The reply with the rows of every next link added, at every level, and the root taken off its links.
pub fn whole(client: &Client, reply: &Reply) -> Result<Value, String> {
    let mut document = document(client, reply)?;
    complete(client, &mut document, &mut 0)?;
    Ok(document)
}

pub fn rows(document: &Value) -> Option<&Vec<Value>> {
    document.get("value").or(document.get("results"))?.as_array()
}

fn document(client: &Client, reply: &Reply) -> Result<Value, String> {
    let text = reply.text().replace(&client.root, "");
    match serde_json::from_str::<Value>(&text) {
        Ok(mut json) if reply.status == 200 => Ok(json.get_mut("d").map(Value::take).unwrap_or(json)),
        _ => Err(format!("got {} {text:.400}", reply.status)),
    }
}

/// Takes a next link out of an object, and names the list that it continues.
fn take_link(object: &mut Map<String, Value>) -> Option<(String, String)> {
    let name = object.keys().find(|name| name.ends_with("odata.nextLink") || *name == "__next")?.clone();
    let list = match name.split_once('@') {
        _ if name == "__next" => "results",
        None | Some(("", _)) => "value",
        Some((navigation, _)) => navigation,
    };
    Some((list.to_owned(), object.shift_remove(&name)?.as_str()?.to_owned()))
}

fn count<'a>(object: &'a Map<String, Value>, list: &str) -> Option<&'a Value> {
    match list {
        "value" => object.get("@odata.count").or(object.get("odata.count")),
        "results" => object.get("__count"),
        navigation => object.get(&format!("{navigation}@odata.count")),
    }
}

fn complete(client: &Client, value: &mut Value, followed: &mut usize) -> Result<(), String> {
    match value {
        Value::Array(items) => items.iter_mut().try_for_each(|item| complete(client, item, followed)),
        Value::Object(object) => {
            while let Some((list, link)) = take_link(object) {
                follow(client, object, &list, link, followed)?;
            }
            object.values_mut().try_for_each(|member| complete(client, member, followed))
        }
        _ => Ok(()),
    }
}

fn follow(
    client: &Client,
    owner: &mut Map<String, Value>,
    list: &str,
    first: String,
    followed: &mut usize,
) -> Result<(), String> {
    let mut next = Some(first);
    while let Some(link) = next {
        *followed += 1;
        if *followed > MOST_LINKS {
            return Err(format!("the next links never end: {link}"));
        }
        let mut page = document(client, &client.get(&link)).map_err(|fault| format!("{link} {fault}"))?;
        let more = rows(&page).filter(|rows| !rows.is_empty()).ok_or_else(|| format!("{link} has no rows"))?;
        owner[list].as_array_mut().unwrap().extend(more.iter().cloned());
        let page = page.as_object_mut().unwrap();
        if count(owner, list) != count(page, "value").or(count(page, "results")) {
            return Err(format!("the count changes at {link}"));
        }
        next = take_link(page).map(|(_, link)| link);
    }
    Ok(())
}
