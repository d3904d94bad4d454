//! A set and its query options, as one relation and the layout of its rows.

use std::rc::Rc;

use super::binder::{Binder, Scope};
use super::expand::Lineage;
use super::layout::Layout;
use super::pin;
use super::relation::{Relation, Sort};
use super::stream::Stream;
use super::term::{Field, Kind, SourceId, Term};
use crate::base::{Code, Result};
use crate::engine::Context;
use crate::engine::context::Site;
use crate::engine::model::{Caller, EntitySet, Model, Type};
use crate::engine::syntax::{Expr, Options};
use crate::store::Value;

/// The rows of a set that a path has narrowed a request to.
#[derive(Clone)]
pub struct Selection<'a> {
    pub set: &'static EntitySet,
    pub equal: Vec<(usize, Value)>,
    pub listed: Option<Listed>,
    pub filters: Vec<&'a Expr>,
}

/// The rows whose `columns`, masked or not, hold one of the `values`.
#[derive(Clone)]
pub struct Listed {
    pub columns: Vec<usize>,
    pub values: Rc<[Vec<Value>]>,
}

/// Whose policies and masks a selection is made under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Callers,
    Everything,
}

/// What is wanted of the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Entities,
    References,
    Count,
}

pub struct Query<'a> {
    pub set: &'static EntitySet,
    /// Has no order or limit of its own.
    pub relation: Relation,
    /// Leaves no ties. Each term is selected too, at the place beside it.
    pub order: Vec<(Sort, usize)>,
    pub skip: u64,
    pub top: Option<u64>,
    /// The rows to count, if a count is wanted.
    pub counted: Option<Relation>,
    pub layout: Layout<'a>,
    /// What `now()` gave, if a next link must pin it.
    pub now: Option<i64>,
}

impl Listed {
    /// `source` reads the table of `set`.
    pub fn condition(&self, set: &EntitySet, source: SourceId) -> Term {
        let columns = self.columns.iter().map(|index| &set.columns[*index]);
        let stored = columns.map(|column| Term::new(Kind::Column(source, Field::Named(column.name)), column.ty, true));
        Term::new(Kind::Listed(stored.collect(), Rc::clone(&self.values)), Type::Boolean, true)
    }
}

impl Selection<'_> {
    pub fn all(set: &'static EntitySet) -> Self {
        Self { set, equal: Vec::new(), listed: None, filters: Vec::new() }
    }
}

pub fn query<'a>(
    context: &'a Context,
    selection: &Selection<'a>,
    options: &'a Options,
    form: Form,
) -> Result<Query<'a>> {
    let mut binder = Binder::new(context);
    binder.aliases.extend(&options.aliases);
    let stream = binder.select_rows(selection)?;
    binder.query(selection.set, stream, options, form, &Lineage::default())
}

/// Every column of the selected rows, hidden and masked ones too. `own` is a filter and an order of the program's,
/// which see every row and column whatever the view.
pub fn records<'a>(
    context: &'a Context,
    view: View,
    selection: &Selection<'a>,
    aliases: &'a [(String, Expr)],
    own: Option<&'a Options>,
) -> Result<Relation> {
    let mut binder = Binder::new(context);
    binder.trusted = view == View::Everything;
    binder.aliases.extend(aliases);
    let mut stream = binder.select_rows(selection)?;
    if let Some(own) = own {
        binder.trusted = true;
        binder.narrow(&mut stream, own)?;
        binder.sort(&mut stream, &own.order_by)?;
        binder.frame().order = stream.total_order();
    }
    if let Some(entity) = &stream.shape.entity {
        binder.select_entity(entity)?;
    }
    Ok(binder.close())
}

/// Some columns of the selected rows, whoever may see them.
pub fn columns(context: &Context, selection: &Selection, columns: &[usize]) -> Result<Relation> {
    let mut binder = Binder::new(context);
    binder.trusted = true;
    let stream = binder.select_rows(selection)?;
    if let Some(entity) = &stream.shape.entity {
        for index in columns {
            let column = binder.column(entity, *index)?;
            binder.frame().append(column);
        }
    }
    Ok(binder.close())
}

/// Binds a policy's condition and throws the result away, so that a mistake in it shows at start-up.
pub fn check_policy(model: &'static Model, set: &'static EntitySet, condition: &Expr) -> Result<()> {
    let caller = Caller::without_account("", "");
    let context = Context::new(model, &caller, Site::NOWHERE);
    records(&context, View::Everything, &Selection { filters: vec![condition], ..Selection::all(set) }, &[], None)
        .map(drop)
}

impl<'a> Binder<'a> {
    fn select_rows(&mut self, selection: &Selection<'a>) -> Result<Stream> {
        let columns = &selection.set.columns;
        let equal =
            selection.equal.iter().map(|(index, value)| (*index, Term::value(value.clone(), columns[*index].ty)));
        let entity = self.open_linked(selection.set, equal.collect())?;
        if let Some(listed) = &selection.listed {
            let condition = listed.condition(selection.set, self.frame().id);
            self.frame().require(condition);
        }
        let stream = self.stream_of(&entity)?;
        self.scope =
            Scope { this: Rc::clone(&stream.shape), it: Some(Rc::clone(&stream.shape)), variables: Vec::new() };
        for filter in &selection.filters {
            let condition = self.condition(filter)?;
            self.frame().require(condition);
        }
        Ok(stream)
    }

    fn narrow(&mut self, stream: &mut Stream, options: &'a Options) -> Result<()> {
        self.apply(stream, &options.apply)?;
        self.compute(stream, &options.compute)?;
        if let Some(search) = &options.search {
            let found = self.search(search, &stream.shape)?;
            self.keep(stream, found);
        }
        if let Some(filter) = &options.filter {
            let condition = self.condition(filter)?;
            self.keep(stream, condition);
        }
        Ok(())
    }

    /// Finishes the open relation.
    pub fn query(
        &mut self,
        set: &'static EntitySet,
        mut stream: Stream,
        options: &'a Options,
        form: Form,
        lineage: &Lineage<'a>,
    ) -> Result<Query<'a>> {
        if let Some(syntax) = options.unsupported.first() {
            return Err(syntax.into());
        }
        self.narrow(&mut stream, options)?;
        let counted = (form == Form::Count || options.count == Some(true)).then(|| self.frame().clone());
        self.sort(&mut stream, &options.order_by)?;
        let layout = match form {
            Form::References
                if stream.shape.entity.is_none() || !options.select.is_empty() || !options.expand.is_empty() =>
            {
                return Err(Code::InvalidQuery.because("A reference has no properties to select, expand or aggregate."));
            }
            Form::References | Form::Count if options.select.is_empty() && options.expand.is_empty() => {
                self.identify(&stream.shape, form)?
            }
            _ => self.layout(&stream.shape, options, form, lineage)?,
        };
        let mut relation = self.close();
        // $it is reached one way in an expansion and another in its next link, whose token must still fit.
        let pins_it = !self.frames.is_empty() && self.scope.it.is_some() && self.unpinned.contains(&pin::IT);
        let order =
            if pins_it || self.alias(pin::IT).is_some() { stream.sorts().collect() } else { stream.total_order() };
        let order = order.into_iter().map(|sort| {
            let place = relation.select(sort.term.clone());
            (sort, place)
        });
        let order = order.collect();
        let now = self.unpinned.contains(&pin::NOW).then_some(self.context.now);
        Ok(Query { set, relation, order, skip: options.skip.unwrap_or(0), top: options.top, counted, layout, now })
    }
}
