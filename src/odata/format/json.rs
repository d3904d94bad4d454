//! v4 JSON and the light JSON of v3, which differ mostly in how they name control information.

use super::text::json_string;
use super::{Feed, Format, Item, Link, Metadata, Writer};
use crate::base::Error;
use crate::engine::bind::{Form, Output, Property, Query};
use crate::engine::execute::Row;
use crate::engine::model::{Column, Navigation, Type};
use crate::engine::primitive;
use crate::store::Cell;

/// Pieces that verbose JSON shares.
impl Writer<'_> {
    /// Starts a member, after a comma unless it is the first. Names need no escaping.
    pub(super) fn member(&mut self, name: &[&str]) {
        self.separate();
        self.out.push(b'"');
        name.iter().for_each(|part| self.put(part));
        self.put("\":");
    }

    pub(super) fn separate(&mut self) {
        if !matches!(self.out.last(), Some(b'{' | b'[')) {
            self.out.push(b',');
        }
    }

    pub(super) fn text_member(&mut self, name: &[&str], text: &str) {
        self.member(name);
        json_string(&mut self.out, text);
    }

    pub(super) fn etag_member(&mut self, name: &[&str], tag: i64) {
        self.member(name);
        self.put(r#""W/\""#);
        primitive::write_integer(&mut self.out, tag);
        self.put(r#"\"""#);
    }

    pub(super) fn json_value(&mut self, value: Cell, ty: Type) {
        let quoted = match (value, ty) {
            (Cell::Null, _) => return self.put("null"),
            (Cell::Text(text), _) => return json_string(&mut self.out, text),
            (Cell::Integer(number), Type::Int16 | Type::Int32) => {
                return primitive::write_integer(&mut self.out, number);
            }
            (Cell::Real(number), _) if !number.is_finite() => true,
            (_, Type::Int64 | Type::Decimal) => !matches!(self.style.format, Format::Json { quoted: false, .. }),
            _ => ty > Type::String,
        };
        self.out.extend(quoted.then_some(b'"'));
        primitive::write(&mut self.out, value, ty);
        self.out.extend(quoted.then_some(b'"'));
    }

    pub(super) fn json_error(&mut self, error: &Error) {
        let legacy = self.style.version.is_legacy();
        self.put("{");
        self.member(&[if legacy && self.style.format != Format::Verbose { "odata.error" } else { "error" }]);
        self.put("{");
        self.text_member(&["code"], error.code.name());
        if legacy {
            self.put(r#","message":{"lang":"en-US""#);
            self.text_member(&["value"], &error.message);
            self.put("}");
        } else {
            self.text_member(&["message"], &error.message);
            error.target.iter().for_each(|target| self.text_member(&["target"], target));
        }
        if let Some(position) = error.position {
            self.put(r#","innererror":{"position":"#);
            self.put_integer(position.into());
            self.put("}");
        }
        self.put("}}");
    }
}

impl Writer<'_> {
    fn metadata(&self) -> Metadata {
        if let Format::Json { metadata, .. } = self.style.format { metadata } else { Metadata::Minimal }
    }

    /// What goes between an owner's name, which is empty for the object itself, and an annotation's.
    fn prefix(&self, owner: &str) -> &'static str {
        if self.style.version.is_legacy() && owner.is_empty() { "odata." } else { "@odata." }
    }

    fn annotate(&mut self, owner: &str, name: &str, text: &str) {
        self.text_member(&[owner, self.prefix(owner), name], text);
    }

    fn open_document(&mut self, fragment: &[&str]) {
        self.put("{");
        if self.metadata() != Metadata::None {
            let url = [self.style.root, "$metadata#"].iter().chain(fragment).copied().collect::<String>();
            self.annotate("", if self.style.version.is_legacy() { "metadata" } else { "context" }, &url);
        }
    }

    fn open_document_of(&mut self, query: &Query, is_single: bool) {
        let (set, list) = (query.set.name, query.layout.select_list.as_str());
        let unless_empty = |text| if list.is_empty() { "" } else { text };
        let if_single = |text| if is_single { text } else { "" };
        match (query.layout.form, self.style.version.is_legacy()) {
            (Form::References, true) if let Some(Link { source, navigation }) = self.link => {
                let element = if navigation.is_collection { if_single("/@Element") } else { "" };
                self.open_document(&[source.name, "/$links/", navigation.name, element]);
            }
            (Form::References, _) => self.open_document(&[if is_single { "$ref" } else { "Collection($ref)" }]),
            (_, true) => self.open_document(&[set, if_single("/@Element"), unless_empty("&$select="), list]),
            (_, false) => self.open_document(&[set, unless_empty("("), list, unless_empty(")"), if_single("/$entity")]),
        }
    }

    pub(super) fn json_collection(&mut self, feed: &Feed) {
        self.open_document_of(feed.query, false);
        self.json_feed("", feed);
        self.put("}");
    }

    pub(super) fn json_entity(&mut self, item: Item) {
        self.open_document_of(item.query, true);
        self.json_members(item);
        self.put("}");
    }

    pub(super) fn json_property(&mut self, owner: &str, column: &Column, value: Cell) {
        match self.style.version.is_legacy() {
            true => self.open_document(&[column.ty.edm_name(self.style.version)]),
            false => self.open_document(&[owner, "/", column.name]),
        }
        self.member(&["value"]);
        self.json_value(value, column.ty);
        self.put("}");
    }

    fn json_feed(&mut self, owner: &str, feed: &Feed) {
        if let Some(count) = feed.count {
            self.member(&[owner, self.prefix(owner), "count"]);
            self.json_value(Cell::Integer(i64::try_from(count).unwrap_or(i64::MAX)), Type::Int64);
        }
        if feed.query.layout.form == Form::Count {
            return;
        }
        self.member(&[if owner.is_empty() { "value" } else { owner }]);
        self.put("[");
        for item in feed.items() {
            self.separate();
            self.json_object(item);
        }
        self.put("]");
        feed.next.iter().for_each(|next| self.annotate(owner, "nextLink", next));
    }

    fn json_object(&mut self, item: Item) {
        self.put("{");
        self.json_members(item);
        self.put("}");
    }

    fn json_members(&mut self, item: Item) {
        let layout = &item.query.layout;
        if layout.form == Form::References {
            let name = if self.style.version.is_legacy() { "url" } else { "@odata.id" };
            return self.text_member(&[name], &self.url(item));
        }
        let full_url = (self.metadata() == Metadata::Full && !layout.key.is_empty()).then(|| self.url(item));
        if self.metadata() != Metadata::None {
            self.control_information(item, full_url.as_deref());
        }
        self.json_properties(item.row(), &layout.properties);
        if let Some(url) = &full_url {
            layout.links.iter().for_each(|navigation| self.navigation_links(url, navigation));
        }
        for (expansion, table, group) in item.expansions() {
            let navigation = expansion.navigation;
            full_url.iter().for_each(|url| self.navigation_links(url, navigation));
            let feed = self.inner_feed(item, expansion, table, group);
            if navigation.is_collection {
                self.json_feed(navigation.name, &feed);
            } else {
                self.member(&[navigation.name]);
                match feed.items().next() {
                    Some(child) => self.json_object(child),
                    None => self.put("null"),
                }
            }
        }
    }

    fn control_information(&mut self, item: Item, full_url: Option<&str>) {
        let (layout, legacy) = (&item.query.layout, self.style.version.is_legacy());
        if let Some(url) = full_url {
            self.annotate("", "type", &format!("{}{}", if legacy { "" } else { "#" }, self.type_name(item.query.set)));
            self.annotate("", "id", url);
        } else if layout.key.is_empty() {
            self.member(&["@odata.id"]);
            self.put("null");
        } else if !layout.shows_key && !legacy {
            self.annotate("", "id", &self.url(item));
        }
        if let Some(tag) = item.etag() {
            self.etag_member(&[self.prefix(""), "etag"], tag);
        }
        full_url.iter().for_each(|url| self.annotate("", "editLink", url));
        if let Some(media_type) = item.media_type() {
            if let Some(stream) = full_url.map(|url| format!("{url}/$value")) {
                self.annotate("", "mediaEditLink", &stream);
                self.annotate("", "mediaReadLink", &stream);
            }
            self.annotate("", "mediaContentType", media_type);
        }
    }

    fn navigation_links(&mut self, url: &str, Navigation { name, .. }: &Navigation) {
        if self.style.version.is_legacy() {
            self.annotate(name, "navigationLinkUrl", &format!("{url}/{name}"));
        } else {
            self.annotate(name, "associationLink", &format!("{url}/{name}/$ref"));
            self.annotate(name, "navigationLink", &format!("{url}/{name}"));
        }
    }

    fn json_properties(&mut self, row: Row, properties: &[Property]) {
        for property in properties.iter().filter(|property| is_present(row, property)) {
            let name: &str = &property.name;
            match &property.output {
                Output::Declared(place, ty) | Output::Dynamic(place, ty) => {
                    let least =
                        if matches!(property.output, Output::Dynamic(..)) { Metadata::Minimal } else { Metadata::Full };
                    if self.metadata() == Metadata::Full || self.metadata() == least {
                        self.type_annotation(name, row.cell(*place), *ty);
                    }
                    self.member(&[name]);
                    self.json_value(row.cell(*place), *ty);
                }
                Output::Nested { witness: Some(witness), .. } if row.cell(*witness).is_null() => {
                    self.member(&[name]);
                    self.put("null");
                }
                Output::Nested { properties, .. } => {
                    self.member(&[name]);
                    self.put("{");
                    self.json_properties(row, properties);
                    self.put("}");
                }
            }
        }
    }

    /// Names a type that the value's JSON does not give away.
    fn type_annotation(&mut self, name: &str, value: Cell, ty: Type) {
        let edm_name = ty.edm_name(self.style.version);
        match ty {
            _ if value.is_null() => {}
            Type::Null | Type::String | Type::Boolean => {}
            Type::Int32 if self.style.version.is_legacy() => {}
            _ if self.style.version.is_legacy() => self.annotate(name, "type", edm_name),
            _ => self.annotate(name, "type", &edm_name.replace("Edm.", "#")),
        }
    }
}

fn is_present(row: Row, property: &Property) -> bool {
    match &property.output {
        Output::Nested { properties, .. } => properties.iter().any(|inner| is_present(row, inner)),
        _ => property.present.is_none_or(|place| row.cell(place) == Cell::Integer(1)),
    }
}
