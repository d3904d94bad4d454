//! v4 JSON, v3 light JSON and verbose JSON, whose special names do not collide, so one reader serves all.

use super::fields::{Fields, duplicate, invalid_property, non_blank, type_name};
use super::invalid;
use super::json_tree::{Node, Value};
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Entry, Field, Scalar};

enum Role<'a> {
    Property,
    /// `term` is without `odata.`, which 4.01 made optional; `property` is empty for the entry itself.
    Annotation {
        property: &'a str,
        term: &'a str,
    },
}

fn role(name: &str) -> Role<'_> {
    let (property, term) = match name.split_once('@') {
        Some(halves) => halves,
        // v3 annotations and advertised operations have no `@`.
        None if name.contains(['.', '#']) || name == "__metadata" => ("", name),
        None => return Role::Property,
    };
    Role::Annotation { property, term: term.strip_prefix("odata.").unwrap_or(term) }
}

pub fn entry(root: &Node) -> Result<Entry> {
    read_entry(without_wrappers(root), "The body")
}

pub fn property(root: &Node, name: &str) -> Result<Scalar> {
    let mut fields = entry(root)?.fields;
    let marked_null =
        ["odata.null", "@odata.null"].iter().any(|mark| root.get(mark).is_some_and(|is| is.source == "true"));
    match fields.pop() {
        None if marked_null => Ok(Scalar::Null),
        Some((key, Field::Scalar(value))) if fields.is_empty() && (key == "value" || key == name) => Ok(value),
        _ => Err(invalid(format!("The body must hold one primitive value, named 'value' or '{name}'.")).about(name)),
    }
}

pub fn reference(root: &Node) -> Result<String> {
    let Entry { id, fields, .. } = entry(root)?;
    let mut urls = id.into_iter().chain(fields.into_iter().filter_map(|(name, field)| match field {
        Field::Scalar(Scalar::String(url)) if name == "uri" || name == "url" => non_blank(&url),
        _ => None,
    }));
    match (urls.next(), urls.next()) {
        (Some(url), None) => Ok(url),
        _ => Err(invalid("The body must give one URL, as '@odata.id' (v4), 'url' (v3) or 'uri' (v2).")),
    }
}

fn without_wrappers<'n, 'a>(root: &'n Node<'a>) -> &'n Node<'a> {
    ["d", "results"].iter().fold(root, |node, wrapper| match node.as_object() {
        Some([(name, inner)]) if name == wrapper && inner.as_object().is_some() => inner,
        _ => node,
    })
}

fn read_entry(node: &Node, what: &str) -> Result<Entry> {
    let mut fields = Fields::default();
    let (mut id, mut etag, mut written_type) = (None, None, None);
    for (name, value) in node.distinct_members(what)? {
        match role(name) {
            Role::Property if value.get("__deferred").is_some() => {}
            Role::Property => fields.add(name, read_field(name, value)?)?,
            Role::Annotation { property: "", term: "id" } => set_once(&mut id, name, Some(value))?,
            Role::Annotation { property: "", term: "etag" } => etag = value.as_str().map(str::to_owned),
            Role::Annotation { property: "", term: "type" } => set_once(&mut written_type, name, Some(value))?,
            Role::Annotation { property: "", term: "__metadata" } if !value.is_null() => {
                value.distinct_members("'__metadata'")?;
                set_once(&mut id, "__metadata.uri", value.get("uri"))?;
                set_once(&mut written_type, "__metadata.type", value.get("type"))?;
            }
            Role::Annotation { property: "", term: "bind" } => {
                return Err(invalid_property(name, "must follow the name of a navigation property"));
            }
            Role::Annotation { property, term: "bind" } => fields.add(property, read_links(name, value)?)?,
            Role::Annotation { term: "delta" | "removed", .. } => {
                return Err(
                    Code::NotImplemented.because(format!("Delta payloads ('{}') are not implemented.", excerpt(name)))
                );
            }
            Role::Annotation { .. } => {}
        }
    }
    Ok(Entry { fields: fields.finish(), id: id.and_then(non_blank), etag, type_name: written_type.and_then(type_name) })
}

/// Control information has several spellings, which must not disagree.
fn set_once<'n>(slot: &mut Option<&'n str>, name: &str, value: Option<&'n Node>) -> Result<()> {
    let Some(value) = value.filter(|value| !value.is_null()) else { return Ok(()) };
    let text = value.as_str().ok_or_else(|| invalid_property(name, "must be a string"))?;
    match slot.replace(text) {
        Some(earlier) if earlier != text => Err(duplicate(name)),
        _ => Ok(()),
    }
}

fn read_field(name: &str, node: &Node) -> Result<Field> {
    Ok(match &node.value {
        Value::Null => Field::Scalar(Scalar::Null),
        Value::Boolean(value) => Field::Scalar(Scalar::Boolean(*value)),
        Value::Number => Field::Scalar(Scalar::Number(node.source.to_owned())),
        Value::String(text) => Field::Scalar(Scalar::String(text.to_string())),
        Value::Array(items) => read_entries(name, items)?,
        Value::Object(members) => {
            let is_wrapper = members.iter().all(|(name, _)| name == "results" || name.starts_with("__"));
            match node.get("results").and_then(Node::as_array) {
                Some(items) if is_wrapper => {
                    node.distinct_members("A collection")?;
                    read_entries(name, items)?
                }
                _ => Field::One(read_entry(node, "An entity")?),
            }
        }
    })
}

fn read_entries(name: &str, items: &[Node]) -> Result<Field> {
    if let Some(index) = items.iter().position(|item| item.as_object().is_none()) {
        return Err(invalid_property(
            name,
            &format!("is a list, which only a navigation takes, but its item {} is not an entity", index + 1),
        ));
    }
    items.iter().map(|item| read_entry(item, "An entity")).collect::<Result<_>>().map(Field::Many)
}

fn read_links(name: &str, node: &Node) -> Result<Field> {
    if node.is_null() {
        return Ok(Field::Scalar(Scalar::Null));
    }
    let items = node.as_array().unwrap_or(std::slice::from_ref(node));
    let urls = items.iter().map(|item| item.as_str().and_then(non_blank)).collect::<Option<_>>();
    urls.map(Field::Links).ok_or_else(|| invalid_property(name, "must be a URL or an array of URLs"))
}
