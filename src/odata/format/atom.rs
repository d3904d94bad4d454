//! Atom, and the plain XML that goes with it, for v2 and v3.

use super::text::xml_text;
use super::{Feed, Item, Writer};
use crate::base::Error;
use crate::engine::bind::{Form, Output};
use crate::engine::model::{Column, Navigation, Type};
use crate::engine::{address, primitive};
use crate::store::Cell;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="utf-8"?>"#;
const ATOM: &str = "http://www.w3.org/2005/Atom";
const DATA: &str = "http://schemas.microsoft.com/ado/2007/08/dataservices";
const META: &str = "http://schemas.microsoft.com/ado/2007/08/dataservices/metadata";
const RELATED: &str = "http://schemas.microsoft.com/ado/2007/08/dataservices/related/";
const SCHEME: &str = "http://schemas.microsoft.com/ado/2007/08/dataservices/scheme";

type Attributes<'a> = &'a [(&'a str, &'a str)];

impl Writer<'_> {
    fn start(&mut self, name: &str, attributes: Attributes, end: &str) {
        self.put("<");
        self.put(name);
        for (attribute, value) in attributes {
            [" ", attribute, "=\""].into_iter().for_each(|piece| self.put(piece));
            xml_text(&mut self.out, value);
            self.put("\"");
        }
        self.put(end);
    }

    fn open(&mut self, name: &str, attributes: Attributes) {
        self.start(name, attributes, ">");
    }

    fn empty(&mut self, name: &str, attributes: Attributes) {
        self.start(name, attributes, "/>");
    }

    fn close(&mut self, name: &str) {
        ["</", name, ">"].into_iter().for_each(|piece| self.put(piece));
    }

    fn element(&mut self, name: &str, attributes: Attributes, text: &str) {
        self.open(name, attributes);
        xml_text(&mut self.out, text);
        self.close(name);
    }

    pub(super) fn atom_collection(&mut self, feed: &Feed, path: &str) {
        self.put(DECLARATION);
        if feed.query.layout.form == Form::References {
            return self.links(feed);
        }
        let root = self.style.root;
        let namespaces = [("xml:base", root), ("xmlns", ATOM), ("xmlns:d", DATA), ("xmlns:m", META)];
        self.feed(feed, &format!("{root}{path}"), feed.query.set.name, &namespaces);
    }

    pub(super) fn atom_entity(&mut self, item: Item) {
        self.put(DECLARATION);
        match item.query.layout.form {
            Form::References => self.element("uri", &[("xmlns", DATA)], &self.url(item)),
            _ => self
                .entry(item, &[("xml:base", self.style.root), ("xmlns", ATOM), ("xmlns:d", DATA), ("xmlns:m", META)]),
        }
    }

    pub(super) fn xml_property(&mut self, column: &Column, value: Cell) {
        self.put(DECLARATION);
        self.data_element(column.name, value, column.ty, &[("xmlns:d", DATA), ("xmlns:m", META)]);
    }

    /// Written as a value, because the LINQ client refuses `m:count` outside a feed.
    pub(super) fn xml_count(&mut self, count: u64) {
        self.put(DECLARATION);
        self.element("d:count", &[("xmlns:d", DATA)], &count.to_string());
    }

    pub(super) fn xml_error(&mut self, error: &Error) {
        self.put(DECLARATION);
        self.open("m:error", &[("xmlns:m", META)]);
        self.element("m:code", &[], error.code.name());
        self.element("m:message", &[("xml:lang", "en-US")], &error.message);
        self.close("m:error");
    }

    fn links(&mut self, feed: &Feed) {
        self.open("links", &[("xmlns", DATA), ("xmlns:m", META)]);
        feed.count.iter().for_each(|count| self.element("m:count", &[], &count.to_string()));
        feed.items().for_each(|item| self.element("uri", &[], &self.url(item)));
        feed.next.iter().for_each(|next| self.element("next", &[], next));
        self.close("links");
    }

    fn heading(&mut self, url: &str, title: &str) {
        self.element("id", &[], url);
        self.element("title", &[("type", "text")], title);
        self.open("updated", &[]);
        primitive::write(&mut self.out, Cell::Integer(self.style.now / 1000 * 1000), Type::DateTime);
        self.put("</updated><author><name/></author>");
    }

    fn feed(&mut self, feed: &Feed, url: &str, title: &str, namespaces: Attributes) {
        self.open("feed", namespaces);
        self.heading(url, title);
        self.empty("link", &[("rel", "self"), ("title", title), ("href", url)]);
        feed.count.iter().for_each(|count| self.element("m:count", &[], &count.to_string()));
        feed.items().for_each(|item| self.entry(item, &[]));
        feed.next.iter().for_each(|next| self.empty("link", &[("rel", "next"), ("href", next)]));
        self.close("feed");
    }

    fn entry(&mut self, item: Item, namespaces: Attributes) {
        let (set, layout, url) = (item.query.set, &item.query.layout, self.url(item));
        let etag = item.etag().map(address::etag);
        let attributes: Vec<_> =
            namespaces.iter().copied().chain(etag.as_deref().map(|etag| ("m:etag", etag))).collect();
        self.open("entry", &attributes);
        self.heading(&url, "");
        self.empty("category", &[("term", &self.type_name(set)), ("scheme", SCHEME)]);
        self.empty("link", &[("rel", "edit"), ("title", set.type_name), ("href", &url)]);
        layout.links.iter().for_each(|navigation| self.related_link(&url, navigation, "/>"));
        for (expansion, table, group) in item.expansions() {
            let (navigation, feed) = (expansion.navigation, self.inner_feed(item, expansion, table, group));
            self.related_link(&url, navigation, ">");
            match feed.items().next() {
                None if !navigation.is_collection => self.empty("m:inline", &[]),
                child => {
                    self.open("m:inline", &[]);
                    match child.filter(|_| !navigation.is_collection) {
                        Some(child) => self.entry(child, &[]),
                        None => self.feed(&feed, &format!("{url}/{}", navigation.name), navigation.name, &[]),
                    }
                    self.close("m:inline");
                }
            }
            self.close("link");
        }
        if let Some(media_type) = item.media_type() {
            let stream = format!("{url}/$value");
            self.empty("link", &[("rel", "edit-media"), ("title", set.type_name), ("href", &stream)]);
            self.empty("content", &[("type", media_type), ("src", &stream)]);
            self.data_elements(item);
        } else {
            self.open("content", &[("type", "application/xml")]);
            self.data_elements(item);
            self.close("content");
        }
        self.close("entry");
    }

    fn related_link(&mut self, url: &str, Navigation { name, is_collection, .. }: &Navigation, end: &str) {
        let kind = if *is_collection { "application/atom+xml;type=feed" } else { "application/atom+xml;type=entry" };
        let (relation, target) = (format!("{RELATED}{name}"), format!("{url}/{name}"));
        self.start("link", &[("rel", &relation), ("type", kind), ("title", name), ("href", &target)], end);
    }

    fn data_elements(&mut self, item: Item) {
        self.open("m:properties", &[]);
        for property in &item.query.layout.properties {
            if let Output::Declared(place, ty) = property.output {
                self.data_element(&property.name, item.row().cell(place), ty, &[]);
            }
        }
        self.close("m:properties");
    }

    fn data_element(&mut self, name: &str, value: Cell, ty: Type, namespaces: Attributes) {
        let (name, text) = (format!("d:{name}"), primitive::to_text(value, ty));
        let mut attributes = namespaces.to_vec();
        attributes.extend((ty != Type::String).then(|| ("m:type", ty.edm_name(self.style.version))));
        attributes.extend((text.trim() != text).then_some(("xml:space", "preserve")));
        if value.is_null() {
            attributes.push(("m:null", "true"));
            self.empty(&name, &attributes);
        } else {
            self.element(&name, &attributes, &text);
        }
    }
}
