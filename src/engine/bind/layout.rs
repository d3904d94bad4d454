//! `$select`: which cells of a row go where in the reply.

use std::borrow::Cow;

use super::binder::{Binder, Member, MemberOrigin, RowShape};
use super::expand::Lineage;
use super::query::{Form, Query};
use crate::base::{Code, Result, excerpt, suggestion};
use crate::engine::Version;
use crate::engine::model::{Navigation, Type};
use crate::engine::syntax::{Expr, Name, Options, Select};

/// Each number is the place of a cell in the row.
pub struct Layout<'a> {
    pub form: Form,
    /// Empty when the rows are not entities, as after `aggregate`.
    pub key: Vec<usize>,
    /// Whether a client can work out an entity's address from the properties that it gets.
    pub shows_key: bool,
    pub etag: Option<usize>,
    pub media_type: Option<usize>,
    pub properties: Vec<Property>,
    /// Navigations that are selected and not expanded.
    pub links: Vec<&'static Navigation>,
    pub expansions: Vec<Expansion<'a>>,
    /// What a context URL lists in brackets.
    pub select_list: String,
}

pub struct Property {
    pub name: Cow<'static, str>,
    pub output: Output,
    /// The property is left out of rows in which this cell is not true.
    pub present: Option<usize>,
}

pub enum Output {
    Declared(usize, Type),
    /// The metadata does not give its type, so the reply must.
    Dynamic(usize, Type),
    /// Null where the witness is.
    Nested {
        properties: Vec<Property>,
        witness: Option<usize>,
    },
}

pub struct Expansion<'a> {
    pub navigation: &'static Navigation,
    /// The cells of the parent, and those of the child, that link the two.
    pub near: Vec<usize>,
    pub far: Vec<usize>,
    pub query: Query<'a>,
    /// For the next link of a collection that is cut short.
    pub options: &'a Options,
    pub aliases: Vec<&'a (String, Expr)>,
    /// The item that `$levels` repeats inside, and how often.
    pub repeated: Option<(&'static str, u64)>,
    /// The path from the parent to `$it`, if a next link must pin it.
    pub it: Option<String>,
}

impl<'a> Binder<'a> {
    /// A layout with nothing but what identifies each row.
    pub fn identify(&mut self, shape: &RowShape, form: Form) -> Result<Layout<'a>> {
        let key = shape.entity.as_ref().map(|entity| self.key(entity)).transpose()?.unwrap_or_default();
        let key = key.into_iter().map(|term| self.frame().select(term)).collect();
        let (properties, links, expansions, select_list) = Default::default();
        Ok(Layout {
            form,
            key,
            shows_key: false,
            etag: None,
            media_type: None,
            properties,
            links,
            expansions,
            select_list,
        })
    }

    pub fn layout(
        &mut self,
        shape: &RowShape,
        options: &'a Options,
        form: Form,
        lineage: &Lineage<'a>,
    ) -> Result<Layout<'a>> {
        let mut layout = self.identify(shape, form)?;
        let chosen = self.chosen(shape, &options.select)?;
        let everything = chosen.is_empty() || chosen.contains(&"*");
        let is_chosen = |name: &str| everything || chosen.contains(&name);

        if let Some(entity) = &shape.entity {
            let set = entity.set;
            let place = |binder: &mut Self, index| binder.column(entity, index).map(|term| binder.frame().select(term));
            for (index, column) in set.properties().filter(|(_, column)| is_chosen(column.name)) {
                let output = Output::Declared(place(self, index)?, column.ty);
                layout.properties.push(Property { name: column.name.into(), output, present: None });
            }
            layout.shows_key = set.key_columns().iter().all(|column| is_chosen(column.name));
            layout.etag = set.concurrency.map(|concurrency| place(self, concurrency.column())).transpose()?;
            layout.media_type = set.media.map(|media| place(self, media.content_type)).transpose()?;
            layout.expansions = self.expansions(entity, options, lineage)?;
            let is_expanded = |name| layout.expansions.iter().any(|expansion| expansion.navigation.name == name);
            layout.links =
                set.visible_navigations().filter(|link| is_chosen(link.name) && !is_expanded(link.name)).collect();
        } else {
            self.check_expansions_of_groups(shape, options)?;
        }
        let is_expanded = |name: &str| layout.expansions.iter().any(|expansion| expansion.navigation.name == name);
        let members = shape.members.iter().filter(|member| {
            let names_it = |item: &'a Select| matches!(item, Select::Path(path, _) if leads_to(self.without_cast(shape, path), member));
            (everything || options.select.iter().any(names_it)) && !is_expanded(&member.path[0])
        });
        let added = self.nested_properties(&members.collect::<Vec<_>>(), 0);

        let item = |name: &'a str| {
            added.iter().find(|added| added.name == name).map_or(name.into(), |added| list_item(added).into())
        };
        let mut listed: Vec<Cow<str>> = chosen.iter().copied().map(item).collect();
        if chosen.is_empty() && !added.is_empty() {
            listed.extend(shape.entity.as_ref().map(|_| Cow::from("*")));
            listed.extend(added.iter().map(|property| list_item(property).into()));
        }
        self.list_expansions(&mut listed, &layout.expansions);
        layout.select_list = listed.join(",");
        layout.properties.extend(added);
        Ok(layout)
    }

    fn list_expansions(&self, listed: &mut Vec<Cow<str>>, expansions: &[Expansion]) {
        for Expansion { navigation, query, .. } in expansions {
            let (name, inner) = (navigation.name, &query.layout.select_list);
            match self.context.version {
                _ if query.layout.form != Form::Entities => {}
                Version::V2 | Version::V3 if listed.is_empty() || inner.is_empty() => {}
                Version::V2 | Version::V3 => {
                    // By itself, the name would select all that is inside.
                    listed.retain(|item| item != name);
                    listed.extend(inner.split(',').map(|item| format!("{name}/{item}").into()))
                }
                Version::V4 if inner.is_empty() => {}
                Version::V4 | Version::V401 => listed.push(format!("{name}({inner})").into()),
            }
        }
    }

    /// The names that `$select` lists, all known to exist.
    fn chosen(&self, shape: &RowShape, select: &'a [Select]) -> Result<Vec<&'a str>> {
        let declared = || shape.entity.iter().flat_map(|entity| entity.set.member_names().map(|name| name as &str));
        let known = || declared().chain(shape.members.iter().map(|member| member.path[0].as_str()));
        let mut chosen = Vec::with_capacity(select.len());
        for item in select {
            let (path, nested) = match item {
                Select::Path(path, nested) => (self.without_cast(shape, path), nested),
                Select::Unsupported(syntax) => return Err(syntax.into()),
            };
            let Some((Name { text, span }, rest)) = path.split_first() else { continue };
            if text != "*" && !known().any(|name| name == text) {
                let owner = shape.entity.as_ref().map_or("The result of $apply", |entity| entity.set.type_name);
                let message = format!("{owner} has no property '{}'.{}", excerpt(text), suggestion(text, known()));
                return Err(Code::UnknownName.because(message).at(*span));
            }
            if (!rest.is_empty() && !shape.members.iter().any(|member| leads_to(path, member))) || nested.is_some() {
                let advice = format!(
                    "'{text}' has nothing to select inside it. For a navigation, use $expand={text}($select=...)."
                );
                return Err(Code::InvalidQuery.because(advice).at(*span));
            }
            if !chosen.contains(&text.as_str()) {
                chosen.push(text);
            }
        }
        Ok(chosen)
    }

    /// Drops a leading cast to the type that the rows have anyway.
    pub fn without_cast(&self, shape: &RowShape, path: &'a [Name]) -> &'a [Name] {
        match (path, &shape.entity) {
            ([cast, rest @ ..], Some(entity))
                if !rest.is_empty() && self.context.model.is_type_of(entity.set, &cast.text) =>
            {
                rest
            }
            _ => path,
        }
    }

    fn nested_properties(&mut self, members: &[&Member], depth: usize) -> Vec<Property> {
        let mut properties: Vec<Property> = Vec::new();
        for member in members {
            let name = &member.path[depth];
            if properties.iter().any(|property| property.name == name.as_str()) {
                continue;
            }
            let (output, present) = if member.path.len() > depth + 1 {
                let inside = members.iter().filter(|other| other.path.len() > depth + 1 && other.path[depth] == *name);
                let inside: Vec<&Member> = inside.copied().collect();
                let witness = inside.iter().find(|m| m.origin == MemberOrigin::Witness && m.path.len() == depth + 2);
                let witness = witness.map(|witness| self.frame().select(witness.term.clone()));
                (Output::Nested { properties: self.nested_properties(&inside, depth + 1), witness }, None)
            } else {
                let output = if member.origin == MemberOrigin::Alias { Output::Dynamic } else { Output::Declared };
                let place = self.frame().select(member.term.clone());
                (output(place, member.term.ty), member.present.clone().map(|present| self.frame().select(present)))
            };
            properties.push(Property { name: name.clone().into(), output, present });
        }
        properties
    }
}

/// Whether a path names a member, or a navigation that it was grouped through.
fn leads_to(path: &[Name], member: &Member) -> bool {
    path.len() <= member.path.len() && path.iter().zip(&member.path).all(|(name, step)| name.text == *step)
}

fn list_item(property: &Property) -> String {
    match &property.output {
        Output::Nested { properties, .. } => {
            format!("{}({})", property.name, properties.iter().map(list_item).collect::<Vec<_>>().join(","))
        }
        _ => property.name.to_string(),
    }
}
