//! What a URL's path addresses.

use super::binder::Binder;
use crate::base::{Code, Error, Result, excerpt, suggestion};
use crate::engine::model::{Action, Column, EntitySet, Navigation};
use crate::engine::syntax::{Expr, ExprKind, Key, Name, Options, Segment};
use crate::engine::{Context, primitive};
use crate::store::Value;

/// Each hop is a lookup of its own.
const MOST_HOPS: usize = 32;

pub enum Resource<'a> {
    Service,
    Metadata,
    OpenApi,
    Batch,
    /// `$entity`, whose `$id` gives the address.
    Identified,
    Action(&'static Action),
    Data(Target<'a>),
}

pub struct Target<'a> {
    /// Each leads to one entity, from which the next starts.
    pub before: Vec<Hop<'a>>,
    pub last: Hop<'a>,
    pub ending: Ending,
}

pub struct Hop<'a> {
    pub set: &'static EntitySet,
    /// `None` for the first hop.
    pub via: Option<&'static Navigation>,
    /// Empty if none is given. Parts that the navigation implies may be left out.
    pub key: Vec<(usize, Value)>,
    pub filters: Vec<&'a Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Entities,
    References,
    Count,
    Media,
    Property(usize),
    RawProperty(usize),
}

impl Hop<'_> {
    fn to(set: &'static EntitySet, via: Option<&'static Navigation>) -> Self {
        Self { set, via, key: Vec::new(), filters: Vec::new() }
    }

    pub fn is_single(&self) -> bool {
        !self.key.is_empty() || self.via.is_some_and(|via| !via.is_collection)
    }
}

pub fn resource<'a>(context: &Context, segments: &'a [Segment], options: &'a Options) -> Result<Resource<'a>> {
    let model = context.model;
    let (first, rest) = match segments {
        [] => return Ok(Resource::Service),
        [Segment::Metadata] => return Ok(Resource::Metadata),
        [Segment::Member(name)] if name.text == "openapi.json" && !context.version.is_legacy() => {
            return Ok(Resource::OpenApi);
        }
        [Segment::Batch] => return Ok(Resource::Batch),
        [Segment::Entity] | [Segment::Entity, Segment::Member(_)] => return Ok(Resource::Identified),
        [Segment::Unsupported(syntax), ..] => return Err(syntax.into()),
        [Segment::Member(first), rest @ ..] => (first, rest),
        _ => return Err(Code::NotFound.because("A path starts with the name of an entity set.")),
    };
    let unqualified = first.text.strip_prefix(model.namespace).and_then(|rest| rest.strip_prefix('.'));
    if let Some(action) = model.actions.iter().find(|action| action.name == unqualified.unwrap_or(&first.text))
        && rest.is_empty()
    {
        return match context.version.is_legacy() {
            true => Err(Code::NotFound.because(format!("{} is offered only on the v4 root.", action.name))),
            false => Ok(Resource::Action(action)),
        };
    }
    let set = model.find_set(&first.text).ok_or_else(|| model.no_such_set(&first.text).at(first.span))?;
    set.rows_for(context.caller)?;
    let mut binder = Binder::new(context);
    binder.aliases.extend(&options.aliases);
    let mut target = Target { before: Vec::new(), last: Hop::to(set, None), ending: Ending::Entities };
    let mut segments = rest.iter();
    while let Some(segment) = segments.next() {
        if *segment == Segment::Links && target.ending == Ending::Entities {
            let depth = target.before.len();
            segments.next().map(|segment| binder.extend(&mut target, segment)).transpose()?;
            if target.before.len() == depth {
                return Err(Code::NotFound.because("$links must be followed by a navigation."));
            }
            target.ending = Ending::References;
        } else {
            binder.extend(&mut target, segment)?;
        }
    }
    Ok(Resource::Data(target))
}

impl<'a> Binder<'a> {
    fn extend<'t: 'a>(&mut self, target: &mut Target<'t>, segment: &'t Segment) -> Result<()> {
        let hop = &mut target.last;
        let legacy = self.context.version.is_legacy();
        let on_entities = target.ending == Ending::Entities || (legacy && target.ending == Ending::References);
        match (segment, hop.is_single(), target.ending) {
            (Segment::Unsupported(syntax), ..) => return Err(syntax.into()),
            (Segment::Member(name), _, Ending::Entities) => return self.extend_by_name(target, name),
            (Segment::Key(key), false, _) if on_entities => {
                let pairs = hop.via.map(Navigation::pairs).unwrap_or_default();
                hop.key = self.key_values(hop.set, key, &|index| pairs.iter().any(|(_, far)| *far == index))?;
            }
            (Segment::Key(key), ..) => {
                return Err(Code::InvalidKey.because("A key can follow only a collection.").at(key.span));
            }
            (Segment::Filter(filter), false, Ending::Entities) => hop.filters.push(filter),
            (Segment::Count, false, _) if on_entities => target.ending = Ending::Count,
            (Segment::Ref, _, Ending::Entities) => target.ending = Ending::References,
            (Segment::Value, _, Ending::Property(index)) => target.ending = Ending::RawProperty(index),
            (Segment::Value, true, Ending::Entities) if hop.set.media.is_some() => target.ending = Ending::Media,
            (Segment::Value, ..) => {
                return Err(Code::InvalidQuery.because("$value can follow only a property or one media entity."));
            }
            (Segment::Count | Segment::Filter(_), ..) => {
                return Err(Code::InvalidQuery.because("$count and $filter can follow only a collection."));
            }
            _ => return Err(Code::NotFound.because("The path goes on past a segment that must end it.")),
        }
        Ok(())
    }

    fn extend_by_name(&mut self, target: &mut Target, name: &Name) -> Result<()> {
        let set = target.last.set;
        if self.context.model.is_type_of(set, &name.text) {
            return Ok(());
        }
        if !target.last.is_single() {
            let message =
                format!("'{}' cannot follow a collection. Give a key in brackets first.", excerpt(&name.text));
            return Err(Code::NotFound.because(message).at(name.span));
        }
        if let Some(index) = set.find_property(&name.text) {
            target.ending = Ending::Property(index);
            return Ok(());
        }
        let unknown = || set.no_such_member(Code::NotFound, &name.text).at(name.span);
        let navigation = set.find_navigation(&name.text).ok_or_else(unknown)?;
        navigation.target().rows_for(self.context.caller)?;
        if target.before.len() == MOST_HOPS {
            return Err(Code::TooComplex.because(format!("A path may follow at most {MOST_HOPS} navigations.")));
        }
        target.before.push(std::mem::replace(&mut target.last, Hop::to(navigation.target(), Some(navigation))));
        Ok(())
    }

    /// Parts match by name, in any order.
    pub fn key_values(
        &self,
        set: &EntitySet,
        key: &'a Key,
        is_implied: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<(usize, Value)>> {
        let names = || set.key_columns().iter().map(|column| column.name);
        let refuse = |problem: String| -> Error {
            let shape = names().map(|name| format!("{name}=...")).collect::<Vec<_>>().join(",");
            Code::InvalidKey.because(format!("{problem} The key of {} is ({shape}).", set.name))
        };
        let mut needed = (0..set.key_length).filter(|index| set.key_length == 1 || !is_implied(*index));
        let mut values: Vec<(usize, Value)> = Vec::with_capacity(key.parts.len());
        for (name, expr) in &key.parts {
            let index = match name {
                Some(name) => names().position(|known| known == name.text).ok_or_else(|| {
                    let (text, hint) = (excerpt(&name.text), suggestion(&name.text, names()));
                    refuse(format!("'{text}' is not part of the key.{hint}")).at(name.span)
                })?,
                None if needed.clone().count() == 1 => needed.clone().next().unwrap_or_default(),
                None => return Err(refuse("Each part of this key needs its name.".into()).at(key.span)),
            };
            if values.iter().any(|(given, _)| *given == index) {
                return Err(refuse(format!("{} is given twice.", set.columns[index].name)).at(expr.span));
            }
            values.push((index, self.key_value(&set.columns[index], expr)?));
        }
        match needed.find(|index| values.iter().all(|(given, _)| given != index)) {
            Some(missing) => Err(refuse(format!("{} is missing.", set.columns[missing].name)).at(key.span)),
            None => Ok(values),
        }
    }

    fn key_value(&self, column: &Column, expr: &'a Expr) -> Result<Value> {
        let given = match &self.dealias(expr).kind {
            ExprKind::Literal(literal) => Some(primitive::from_literal(literal)),
            _ => None,
        };
        let value = given.and_then(|(value, ty)| match value {
            Value::Integer(number) if ty.is_integer() && column.ty.is_integer() => {
                column.ty.holds(number).then_some(value)
            }
            _ if ty == column.ty => Some(value),
            Value::Text(text) if !self.context.version.is_legacy() => primitive::from_text(&text, column.ty),
            _ => None,
        });
        value.ok_or_else(|| {
            Code::InvalidKey.because(format!("{} must be an {}.", column.name, self.name_of(column.ty))).at(expr.span)
        })
    }
}
