//! XML as a tree, with names resolved to the namespaces that OData uses.

use std::fmt::Display;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};

use super::{Budget, invalid};
use crate::base::{Error, Result, excerpt};

#[derive(Clone, Copy, PartialEq)]
pub enum Namespace {
    Absent,
    Atom,
    Data,
    Metadata,
    Other,
}

pub struct Element {
    pub namespace: Namespace,
    pub name: String,
    attributes: Vec<(Namespace, String, String)>,
    pub children: Vec<Element>,
    /// With references resolved. Line ends are not normalised: an answer's text is stored as it was sent.
    pub text: String,
}

impl Element {
    pub fn is(&self, namespace: Namespace, name: &str) -> bool {
        self.namespace == namespace && self.name == name
    }

    pub fn attribute(&self, namespace: Namespace, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(space, key, _)| *space == namespace && key == name).map(|(.., value)| &**value)
    }

    pub fn children_named(&self, namespace: Namespace, name: &str) -> impl Iterator<Item = &Element> {
        self.children.iter().filter(move |child| child.is(namespace, name))
    }
}

pub fn parse(text: &str, budget: &Budget) -> Result<Element> {
    let mut reader = NsReader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    Parser { reader, open: Vec::new(), budget }.document()
}

struct Parser<'a> {
    reader: NsReader<&'a [u8]>,
    open: Vec<Element>,
    budget: &'a Budget,
}

impl Parser<'_> {
    fn document(mut self) -> Result<Element> {
        let mut root = None;
        loop {
            match self.reader.read_event().map_err(|error| self.malformed(excerpt(&error.to_string())))? {
                Event::Start(_) if root.is_some() => return Err(self.malformed("there is a second root element")),
                Event::Start(tag) => self.start(&tag)?,
                Event::End(_) => match (self.open.pop(), self.open.last_mut()) {
                    (element, Some(parent)) => parent.children.extend(element),
                    (element, None) => root = element,
                },
                Event::Text(text) => self.append(&text)?,
                Event::CData(text) => self.append(&text)?,
                Event::GeneralRef(reference) => self.append_reference(&reference)?,
                Event::DocType(_) => return Err(invalid("The XML body has a DOCTYPE, which is not allowed.")),
                Event::Eof => return root.ok_or_else(|| self.malformed("it ends before the root element does")),
                Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            }
        }
    }

    fn start(&mut self, tag: &BytesStart) -> Result<()> {
        self.budget.check_depth(self.open.len() + 1)?;
        self.budget.count_node()?;
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            self.budget.count_node()?;
            let attribute = attribute.map_err(|error| self.malformed(error))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|error| self.malformed(excerpt(&error.to_string())))?;
            let (namespace, name) = self.reader.resolver().resolve_attribute(attribute.key);
            attributes.push((self.namespace(namespace)?, name.into_inner().to_owned(), value.into_owned()));
        }
        let (namespace, name) = self.reader.resolver().resolve_element(tag.name());
        let (namespace, name) = (self.namespace(namespace)?, name.into_inner().to_owned());
        self.open.push(Element { namespace, name, attributes, children: Vec::new(), text: String::new() });
        Ok(())
    }

    fn namespace(&self, resolved: ResolveResult) -> Result<Namespace> {
        match resolved {
            ResolveResult::Unbound => Ok(Namespace::Absent),
            ResolveResult::Unknown(prefix) => {
                Err(self.malformed(format!("the prefix '{}' is not declared", excerpt(&prefix))))
            }
            ResolveResult::Bound(uri) => Ok(match uri.into_inner() {
                "http://www.w3.org/2005/Atom" => Namespace::Atom,
                "http://schemas.microsoft.com/ado/2007/08/dataservices"
                | "http://docs.oasis-open.org/odata/ns/data" => Namespace::Data,
                "http://schemas.microsoft.com/ado/2007/08/dataservices/metadata"
                | "http://docs.oasis-open.org/odata/ns/metadata" => Namespace::Metadata,
                _ => Namespace::Other,
            }),
        }
    }

    fn append(&mut self, text: &str) -> Result<()> {
        match self.open.last_mut() {
            Some(element) => element.text.push_str(text),
            None if text.trim_ascii().is_empty() => {}
            None => return Err(self.malformed("there is text outside the root element")),
        }
        Ok(())
    }

    fn append_reference(&mut self, reference: &BytesRef) -> Result<()> {
        match (reference.resolve_char_ref(), resolve_xml_entity(reference)) {
            (Ok(Some(character)), _) => self.append(character.encode_utf8(&mut [0; 4])),
            (_, Some(text)) => self.append(text),
            _ => Err(self.malformed(format!("'&{};' names no character", excerpt(reference)))),
        }
    }

    fn malformed(&self, cause: impl Display) -> Error {
        invalid(format!("The body is not valid XML near byte {}: {cause}.", self.reader.buffer_position()))
    }
}
