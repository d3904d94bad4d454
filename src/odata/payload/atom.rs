//! Atom entries, and the plain XML of one property or link.

use super::fields::{Fields, invalid_property, non_blank, type_name};
use super::invalid;
use super::xml_tree::Element;
use super::xml_tree::Namespace::{Absent, Atom, Data, Metadata};
use crate::base::media_type::MediaType;
use crate::base::{Error, Result, excerpt};
use crate::engine::write::{Entry, Field, Scalar};

const RELATED: [&str; 2] =
    ["http://schemas.microsoft.com/ado/2007/08/dataservices/related/", "http://docs.oasis-open.org/odata/ns/related/"];
const TYPE_SCHEMES: [&str; 2] =
    ["http://schemas.microsoft.com/ado/2007/08/dataservices/scheme", "http://docs.oasis-open.org/odata/ns/scheme"];

pub fn entry(element: &Element) -> Result<Entry> {
    if !element.is(Atom, "entry") {
        return Err(unexpected(element, "<entry> in the namespace http://www.w3.org/2005/Atom"));
    }
    let id = element.children_named(Atom, "id").next().and_then(|id| non_blank(&id.text));
    let mut entry = Entry { id, ..Entry::default() };
    let mut fields = Fields::default();
    for child in &element.children {
        match (child.namespace, child.name.as_str()) {
            (Atom, "category") if child.attribute(Absent, "scheme").is_some_and(|uri| TYPE_SCHEMES.contains(&uri)) => {
                entry.type_name = child.attribute(Absent, "term").and_then(type_name);
            }
            (Atom, "link") => add_link(child, entry.id.as_deref(), &mut fields)?,
            (Atom, "content") => {
                for properties in &child.children {
                    add_properties(properties, &mut fields)?;
                }
            }
            (_, "properties") => add_properties(child, &mut fields)?,
            _ => {}
        }
    }
    Ok(Entry { fields: fields.finish(), ..entry })
}

pub fn property(element: &Element, name: &str) -> Result<Scalar> {
    if element.name != name && !element.is(Metadata, "value") {
        return Err(unexpected(element, &format!("<d:{name}>")).about(name));
    }
    match read_field(element)? {
        Field::Scalar(value) => Ok(value),
        _ => Err(invalid_property(name, "must hold text, not elements")),
    }
}

pub fn reference(element: &Element) -> Result<String> {
    // Clients disagree about the namespace of <uri>.
    let url = match element.name.as_str() {
        "uri" if element.children.is_empty() => non_blank(&element.text),
        "ref" => element.attribute(Absent, "id").and_then(non_blank),
        _ => None,
    };
    url.ok_or_else(|| invalid("The body must be one <uri> element that holds a URL."))
}

fn add_properties<'a>(properties: &'a Element, fields: &mut Fields<'a>) -> Result<()> {
    // Skipping a misspelt namespace would make an update succeed and change nothing.
    if !properties.is(Metadata, "properties") {
        return Err(unexpected(properties, "<properties> in the OData metadata namespace"));
    }
    add_children(properties, fields)
}

fn add_children<'a>(parent: &'a Element, fields: &mut Fields<'a>) -> Result<()> {
    for child in &parent.children {
        match child.namespace {
            Data => fields.add(&child.name, read_field(child)?)?,
            Metadata if child.name == "annotation" => {}
            _ => return Err(invalid_property(&child.name, "is not in the OData data namespace")),
        }
    }
    Ok(())
}

fn read_field(element: &Element) -> Result<Field> {
    let is_blank = element.text.trim_ascii().is_empty();
    let fault = |fault| Err(invalid_property(&element.name, fault));
    match element.attribute(Metadata, "null").map(str::trim) {
        Some("true" | "1") if is_blank && element.children.is_empty() => Ok(Field::Scalar(Scalar::Null)),
        Some("true" | "1") => fault("is marked as null but has content"),
        Some(mark) if mark != "false" && mark != "0" => fault("has an m:null that is neither true nor false"),
        _ if element.children.is_empty() => Ok(Field::Scalar(Scalar::Untyped(element.text.clone()))),
        _ if !is_blank => fault("mixes text and elements; write '<' in text as '&lt;'"),
        _ => {
            let mut fields = Fields::default();
            add_children(element, &mut fields)?;
            let type_name = element.attribute(Metadata, "type").and_then(type_name);
            Ok(Field::One(Entry { fields: fields.finish(), type_name, ..Entry::default() }))
        }
    }
}

fn add_link<'a>(link: &'a Element, id: Option<&str>, fields: &mut Fields<'a>) -> Result<()> {
    let relation = link.attribute(Absent, "rel").unwrap_or_default();
    let Some(name) = RELATED.iter().find_map(|prefix| relation.strip_prefix(prefix)) else { return Ok(()) };
    let mut inlines = link.children_named(Metadata, "inline");
    let field = match (inlines.next().map(|inline| inline.children.as_slice()), inlines.next()) {
        (None, _) => {
            let url = link.attribute(Absent, "href").and_then(non_blank);
            let url = url.ok_or_else(|| invalid_property(name, "is a link without an href"))?;
            // An entry that is sent back as it was read has its own navigations' addresses, which bind nothing.
            let owner = url.strip_suffix(name).and_then(|rest| rest.strip_suffix('/'));
            if owner.zip(id).is_some_and(|(owner, id)| id.ends_with(owner)) {
                return Ok(());
            }
            Field::Links(vec![url])
        }
        (Some([]), None) if leads_to_feed(link) => Field::Many(Vec::new()),
        (Some([]), None) => Field::Scalar(Scalar::Null),
        (Some([feed]), None) if feed.is(Atom, "feed") => {
            Field::Many(feed.children.iter().filter(|child| child.name == "entry").map(entry).collect::<Result<_>>()?)
        }
        (Some([only]), None) => Field::One(entry(only)?),
        _ => return Err(invalid_property(name, "must hold one inline feed or entry")),
    };
    fields.add(name, field)
}

fn leads_to_feed(link: &Element) -> bool {
    link.attribute(Absent, "type").and_then(|header| MediaType::new(header).parameter("type")) == Some("feed")
}

fn unexpected(element: &Element, expected: &str) -> Error {
    invalid(format!("The body has <{}> where it needs {expected}.", excerpt(&element.name)))
}
