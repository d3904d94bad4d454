//! `$expand`: each navigation becomes a query of its own, which is run once for all its parents.

use std::mem;
use std::sync::LazyLock;

use super::binder::{Binder, Entity, RowShape, Scope};
use super::layout::Expansion;
use super::pin;
use super::query::Form;
use crate::base::{Code, Error, Result};
use crate::engine::model::{EntitySet, Navigation};
use crate::engine::syntax::{Expand, ExpandAs, Levels, Name, Options};

static NO_OPTIONS: LazyLock<Options> = LazyLock::new(Options::default);

/// How a query inside `$expand` was reached.
#[derive(Default)]
pub(super) struct Lineage<'a> {
    path: Vec<&'static Navigation>,
    /// The item that `$levels` repeats here.
    repeated: Option<Item<'a>>,
}

#[derive(Clone, Copy)]
struct Item<'a> {
    /// `None` for `*`.
    navigation: Option<&'static Navigation>,
    form: Form,
    options: &'a Options,
    levels: u64,
}

impl Item<'_> {
    fn name(&self) -> &'static str {
        self.navigation.map_or("*", |navigation| navigation.name)
    }
}

impl<'a> Binder<'a> {
    pub fn expansions(
        &mut self,
        parent: &Entity,
        options: &'a Options,
        lineage: &Lineage<'a>,
    ) -> Result<Vec<Expansion<'a>>> {
        let mut items: Vec<Item> = lineage.repeated.into_iter().collect();
        for expand in &options.expand {
            let item = self.item(parent, expand, lineage.path.len())?;
            if items.iter().any(|earlier| earlier.name() == item.name()) {
                return Err(Code::InvalidQuery.because(format!("{} is expanded twice.", item.name())).about("$expand"));
            }
            items.push(item);
        }
        // What is named overrides `*`.
        items.sort_by_key(|item| item.navigation.is_none());

        let mut expansions: Vec<Expansion> = Vec::new();
        for item in items.into_iter().filter(|item| item.levels > 0) {
            let caller = self.context.caller;
            let wanted = parent.set.visible_navigations().filter(|navigation| match item.navigation {
                Some(named) => named.name == navigation.name,
                None => navigation.target().rows_for(caller).is_ok(),
            });
            for navigation in wanted {
                if expansions.iter().all(|earlier| earlier.navigation.name != navigation.name) {
                    expansions.push(self.expansion(parent, navigation, item, lineage)?);
                }
            }
        }
        Ok(expansions)
    }

    fn item(&self, parent: &Entity, expand: &'a Expand, depth: usize) -> Result<Item<'a>> {
        let (path, form, options) = match expand {
            Expand::Path(path, ExpandAs::Entities, options) => (path, Form::Entities, options),
            Expand::Path(path, ExpandAs::References, options) => (path, Form::References, options),
            Expand::Path(path, ExpandAs::Count, options) => (path, Form::Count, options),
            Expand::Unsupported(syntax) => return Err(syntax.into()),
        };
        let path = self.without_cast(&parent.shape(), path);
        let navigation = self.expanded_navigation(parent.set, path)?;
        let refuse = |message: String| Err(Code::InvalidQuery.because(message).at(path[0].span));
        if let Some(Navigation { name, is_collection, .. }) = navigation {
            let pages = options.top.is_some() || options.skip.is_some() || !options.order_by.is_empty();
            if !is_collection && (pages || options.count.is_some() || form == Form::Count) {
                return refuse(format!("{name} is one entity, so it cannot be counted, sorted or paged."));
            }
        }
        if !options.apply.is_empty() {
            return Err(Code::NotImplemented.because("$apply inside $expand is not implemented.").at(path[0].span));
        }
        let levels = match options.levels {
            None => 1,
            Some(Levels::Exactly(levels)) => levels,
            Some(Levels::Max) => {
                self.context.limits.expand_depth.saturating_sub(depth + depth_of(options)).max(1) as u64
            }
        };
        match navigation {
            Some(navigation) if levels > 1 && navigation.target().name != parent.set.name => refuse(format!(
                "$levels needs a navigation that leads to the same type, and {} does not.",
                navigation.name
            )),
            _ if levels > self.context.limits.expand_depth as u64 => Err(self.too_deep()),
            _ => Ok(Item { navigation, form, options, levels }),
        }
    }

    fn expanded_navigation(&self, set: &'static EntitySet, path: &[Name]) -> Result<Option<&'static Navigation>> {
        let Name { text, span } = &path[0];
        let error = match (set.find_navigation(text), &path[1..]) {
            (None, []) if text == "*" => return Ok(None),
            (Some(navigation), []) => return Ok(Some(navigation)),
            (Some(navigation), [cast]) if self.context.model.is_type_of(navigation.target(), &cast.text) => {
                return Ok(Some(navigation));
            }
            (Some(_), _) => Code::InvalidQuery.because(format!("To go deeper in v4, write {text}($expand=...).")),
            (None, _) if set.find_property(text).is_some() => Code::InvalidQuery
                .because(format!("{text} is not a navigation, so it cannot be expanded. Use $select.")),
            (None, _) => set.no_such_member(Code::UnknownName, text),
        };
        Err(error.at(*span))
    }

    fn too_deep(&self) -> Error {
        let most = self.context.limits.expand_depth;
        Code::TooComplex.because(format!("$expand may go at most {most} levels deep.")).about("$expand")
    }

    fn expansion(
        &mut self,
        parent: &Entity,
        navigation: &'static Navigation,
        item: Item<'a>,
        lineage: &Lineage,
    ) -> Result<Expansion<'a>> {
        if lineage.path.len() >= self.context.limits.expand_depth {
            return Err(self.too_deep());
        }
        self.spend(300)?;
        let link = self.link(parent, navigation)?;
        let near = link.into_iter().map(|(_, term)| self.frame().select(term)).collect();
        let child = self.open(navigation.target())?;
        let far =
            navigation.pairs().iter().map(|(_, far)| self.column(&child, *far).map(|term| self.frame().select(term)));
        let far = far.collect::<Result<_>>()?;

        let repeated = (item.levels > 1).then_some(Item { levels: item.levels - 1, ..item });
        let lineage = Lineage { path: lineage.path.iter().copied().chain([navigation]).collect(), repeated };
        let options = if item.navigation.is_some() { item.options } else { &NO_OPTIONS };
        let stream = self.stream_of(&child)?;
        let it = self.way_back(&child, &lineage)?.map(|root| root.shape());
        let has_way_back = it.is_some();
        let outer_scope =
            mem::replace(&mut self.scope, Scope { this: stream.shape.clone(), it, variables: Vec::new() });
        let aliases = self.aliases.clone();
        self.aliases.extend(&options.aliases);
        let query = self.query(child.set, stream, options, item.form, &lineage)?;
        self.aliases.truncate(aliases.len());
        self.scope = outer_scope;
        let repeated = repeated.map(|item| (item.name(), item.levels));
        let back = lineage.path.iter().rev().skip(1).map(|link| Some(format!("/{}", link.partner()?.name)));
        let it = back.collect::<Option<String>>().filter(|_| has_way_back && self.unpinned.contains(&pin::IT));
        Ok(Expansion { navigation, near, far, query, options, aliases, repeated, it })
    }

    /// The outermost entity, which `$it` names, if each level has one parent.
    fn way_back(&mut self, child: &Entity, lineage: &Lineage) -> Result<Option<Entity>> {
        let mut entity = child.clone();
        for navigation in lineage.path.iter().rev() {
            match navigation.partner().filter(|back| !back.is_collection) {
                Some(back) => entity = self.follow(&entity, back)?,
                None => return Ok(None),
            }
        }
        Ok(Some(entity))
    }

    /// A navigation that was grouped by is in the reply already, and no other can be.
    pub fn check_expansions_of_groups(&self, shape: &RowShape, options: &Options) -> Result<()> {
        let is_grouped =
            |name: &Name| shape.members.iter().any(|member| member.path.len() > 1 && member.path[0] == name.text);
        options.expand.iter().try_for_each(|expand| {
            let error = match expand {
                Expand::Path(path, form, nested) if path.iter().all(is_grouped) => {
                    if *form == ExpandAs::Entities && **nested == *NO_OPTIONS {
                        return Ok(());
                    }
                    Code::NotImplemented.because("Options on a navigation that was grouped by are not implemented.")
                }
                _ => Code::InvalidQuery.because("Aggregated rows cannot be expanded. Group by what you need."),
            };
            Err(error.about("$expand"))
        })
    }
}

fn depth_of(options: &Options) -> usize {
    let inner = |expand: &Expand| if let Expand::Path(_, _, nested) = expand { 1 + depth_of(nested) } else { 0 };
    options.expand.iter().map(inner).max().unwrap_or(0)
}
