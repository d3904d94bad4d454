//! The verbose JSON of v2 and v3.

use super::{Feed, Item, Writer};
use crate::engine::bind::{Form, Output};
use crate::engine::model::{Column, Type};
use crate::engine::{Version, primitive};
use crate::store::Cell;

impl Writer<'_> {
    pub(super) fn verbose_collection(&mut self, feed: &Feed) {
        self.put(r#"{"d":"#);
        self.verbose_feed(feed);
        self.put("}");
    }

    pub(super) fn verbose_entity(&mut self, item: Item) {
        self.put(r#"{"d":"#);
        self.verbose_object(item);
        self.put("}");
    }

    pub(super) fn verbose_property(&mut self, column: &Column, value: Cell) {
        self.put(r#"{"d":{"#);
        self.verbose_member(column.name, value, column.ty);
        self.put("}}");
    }

    fn verbose_feed(&mut self, feed: &Feed) {
        self.put("{");
        feed.count.iter().for_each(|count| self.text_member(&["__count"], &count.to_string()));
        self.member(&["results"]);
        self.put("[");
        for item in feed.items() {
            self.separate();
            self.verbose_object(item);
        }
        self.put("]");
        feed.next.iter().for_each(|next| self.text_member(&["__next"], next));
        self.put("}");
    }

    fn verbose_object(&mut self, item: Item) {
        let (layout, url) = (&item.query.layout, self.url(item));
        self.put("{");
        if layout.form == Form::References {
            self.text_member(&["uri"], &url);
            return self.put("}");
        }
        self.verbose_metadata(item, &url);
        for property in &layout.properties {
            if let Output::Declared(place, ty) = property.output {
                self.verbose_member(&property.name, item.row().cell(place), ty);
            }
        }
        for navigation in &layout.links {
            self.member(&[navigation.name]);
            self.put(r#"{"__deferred":{"#);
            self.text_member(&["uri"], &format!("{url}/{}", navigation.name));
            self.put("}}");
        }
        for (expansion, table, group) in item.expansions() {
            self.member(&[expansion.navigation.name]);
            let feed = self.inner_feed(item, expansion, table, group);
            match feed.items().next() {
                _ if expansion.navigation.is_collection => self.verbose_feed(&feed),
                Some(child) => self.verbose_object(child),
                None => self.put("null"),
            }
        }
        self.put("}");
    }

    fn verbose_metadata(&mut self, item: Item, url: &str) {
        self.put(r#""__metadata":{"#);
        if self.style.version == Version::V3 {
            self.text_member(&["id"], url);
        }
        self.text_member(&["uri"], url);
        self.text_member(&["type"], &self.type_name(item.query.set));
        item.etag().into_iter().for_each(|tag| self.etag_member(&["etag"], tag));
        if let Some(media_type) = item.media_type() {
            let stream = format!("{url}/$value");
            self.text_member(&["edit_media"], &stream);
            self.text_member(&["media_src"], &stream);
            self.text_member(&["content_type"], media_type);
        }
        self.put("}");
    }

    fn verbose_member(&mut self, name: &str, value: Cell, ty: Type) {
        self.member(&[name]);
        if let (Cell::Integer(millis), Type::DateTime) = (value, ty) {
            self.put(r#""\/Date("#);
            primitive::write_integer(&mut self.out, millis);
            self.put(r#")\/""#);
        } else {
            self.json_value(value, ty);
        }
    }
}
