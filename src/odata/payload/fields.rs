//! What JSON and Atom entries share: merging links and refusing duplicates.

use std::collections::HashMap;

use super::invalid;
use crate::base::{Error, Result, excerpt};
use crate::engine::write::Field;

#[derive(Default)]
pub struct Fields<'a> {
    list: Vec<(String, Field)>,
    places: HashMap<&'a str, Places>,
}

/// Where in the list a name's links and its other content are.
#[derive(Default)]
struct Places {
    links: Option<usize>,
    content: Option<usize>,
}

impl<'a> Fields<'a> {
    pub fn add(&mut self, name: &'a str, field: Field) -> Result<()> {
        let places = self.places.entry(name).or_default();
        let place = if matches!(field, Field::Links(_)) { &mut places.links } else { &mut places.content };
        match (place.map(|index| &mut self.list[index].1), field) {
            (Some(Field::Links(earlier)), Field::Links(urls)) => earlier.extend(urls),
            (Some(_), _) => return Err(duplicate(name)),
            (None, field) => {
                *place = Some(self.list.len());
                self.list.push((name.to_owned(), field));
            }
        }
        // Only a collection can both link to existing entities and bring new ones.
        match (places.links, places.content) {
            (Some(_), Some(index)) if !matches!(self.list[index].1, Field::Many(_)) => Err(duplicate(name)),
            _ => Ok(()),
        }
    }

    pub fn finish(self) -> Vec<(String, Field)> {
        self.list
    }
}

pub fn duplicate(name: &str) -> Error {
    invalid_property(name, "is given more than once")
}

pub fn invalid_property(name: &str, fault: &str) -> Error {
    let name = excerpt(name);
    invalid(format!("'{name}' {fault}.")).about(&name)
}

/// `Model.Type` from that, `#Model.Type` or `http://host/$metadata#Model.Type`.
pub fn type_name(written: &str) -> Option<String> {
    written.rsplit('#').next().and_then(non_blank)
}

pub fn non_blank(text: &str) -> Option<String> {
    Some(text.trim()).filter(|text| !text.is_empty()).map(str::to_owned)
}
