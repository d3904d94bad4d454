//! The built-in functions, `cast` and `isof`.

use super::binder::Binder;
use super::member::Operand;
use super::pin;
use super::term::Term;
use crate::base::calendar::{DAY, STORABLE};
use crate::base::{Code, Result, excerpt, suggestion};
use crate::engine::Version;
use crate::engine::model::Type;
use crate::engine::routines::time::{self, Part};
use crate::engine::routines::{cast, number, pattern, text};
use crate::engine::syntax::{Arithmetic, Comparison, Expr, ExprKind, Function, Literal, Name};
use crate::store::{Routine, Value};

const TEXT: &[Type] = &[Type::String];
const INTEGER: &[Type] = &[Type::Int32, Type::Int16, Type::Int64];
const NUMBER: &[Type] = &[Type::Decimal, Type::Double, Type::Int16, Type::Int32, Type::Int64];
const INSTANT: &[Type] = &[Type::DateTime];
const DATED: &[Type] = &[Type::DateTime, Type::Date];
const CLOCKED: &[Type] = &[Type::DateTime, Type::TimeOfDay];
/// Before v4, a time of day is written as a duration.
const LEGACY_CLOCKED: &[Type] = &[Type::DateTime, Type::TimeOfDay, Type::Duration];

impl<'a> Binder<'a> {
    pub fn call(&mut self, function: Function, arguments: &'a [Expr]) -> Result<Term> {
        let clocked = if self.context.version.is_legacy() { LEGACY_CLOCKED } else { CLOCKED };
        let mut on_text = |routine, ty| Term::call(routine, self.arguments(arguments, &[TEXT; 3])?, ty);
        match function {
            Function::Concat => on_text(&text::CONCAT, Type::String),
            Function::Contains => on_text(&text::CONTAINS, Type::Boolean),
            Function::EndsWith => on_text(&text::ENDS_WITH, Type::Boolean),
            Function::StartsWith => on_text(&text::STARTS_WITH, Type::Boolean),
            Function::IndexOf => on_text(&text::INDEX_OF, Type::Int32),
            Function::Length => on_text(&text::LENGTH, Type::Int32),
            Function::Replace => on_text(&text::REPLACE, Type::String),
            Function::ToLower => on_text(&text::TO_LOWER, Type::String),
            Function::ToUpper => on_text(&text::TO_UPPER, Type::String),
            Function::Trim => on_text(&text::TRIM, Type::String),
            Function::MatchesPattern => self.matches_pattern(arguments),
            Function::Substring => self.substring(arguments),
            Function::Year => self.part_of(arguments, DATED, Part::Year, Type::Int32),
            Function::Month => self.part_of(arguments, DATED, Part::Month, Type::Int32),
            Function::Day => self.part_of(arguments, DATED, Part::Day, Type::Int32),
            Function::Hour => self.part_of(arguments, clocked, Part::Hour, Type::Int32),
            Function::Minute => self.part_of(arguments, clocked, Part::Minute, Type::Int32),
            Function::Second => self.part_of(arguments, clocked, Part::Second, Type::Int32),
            Function::FractionalSeconds => self.part_of(arguments, clocked, Part::Fraction, Type::Decimal),
            Function::Date => self.part_of(arguments, DATED, Part::Date, Type::Date),
            Function::Time => self.part_of(arguments, INSTANT, Part::Time, Type::TimeOfDay),
            Function::TotalOffsetMinutes => self.part_of(arguments, INSTANT, Part::Offset, Type::Int32),
            Function::TotalSeconds => {
                let millis = Term { ty: Type::Decimal, ..self.argument(&arguments[0], &[Type::Duration])? };
                self.arithmetic(Arithmetic::DivBy, millis, Term::integer(1000))
            }
            Function::MinDateTime => Ok(Term::value(*STORABLE.start(), Type::DateTime)),
            Function::MaxDateTime => Ok(Term::value(*STORABLE.end(), Type::DateTime)),
            Function::Now => match self.pinned(pin::NOW) {
                Some(moment) => self.argument(moment, INSTANT),
                None => Ok(Term::value(self.context.now, Type::DateTime)),
            },
            Function::Round => self.rounded(&number::ROUND, &arguments[0]),
            Function::Floor => self.rounded(&number::FLOOR, &arguments[0]),
            Function::Ceiling => self.rounded(&number::CEILING, &arguments[0]),
        }
    }

    fn arguments(&mut self, arguments: &'a [Expr], accepted: &[&[Type]]) -> Result<Vec<Term>> {
        arguments.iter().zip(accepted).map(|(argument, accepted)| self.argument(argument, accepted)).collect()
    }

    fn argument(&mut self, expr: &'a Expr, accepted: &[Type]) -> Result<Term> {
        let term = match self.operand(expr)? {
            Operand::Collection(_) if accepted == TEXT && !self.context.version.is_legacy() => {
                let advice = "Functions of collections are not implemented. Use /any(...) or /$count.";
                return Err(Code::NotImplemented.because(advice).at(expr.span));
            }
            operand => operand.into_value().map_err(|error| error.at(expr.span))?,
        };
        let term = self.read_as(term, accepted[0]);
        if term.ty == Type::Null || accepted.contains(&term.ty) {
            return Ok(term);
        }
        let (wanted, found) = (self.name_of(accepted[0]), self.name_of(term.ty));
        Err(Code::TypeMismatch.because(format!("This argument must be an {wanted}, not an {found}.")).at(expr.span))
    }

    fn matches_pattern(&mut self, arguments: &'a [Expr]) -> Result<Term> {
        let terms = self.arguments(arguments, &[TEXT; 2])?;
        if let Some(Value::Text(source)) = terms[1].constant() {
            self.spend(1_000)?;
            pattern::compile(source).map_err(|reason| {
                let code = if reason.contains("not supported") { Code::NotImplemented } else { Code::InvalidQuery };
                code.because(reason).at(arguments[1].span)
            })?;
        }
        Term::call(&pattern::MATCHES, terms, Type::Boolean)
    }

    fn substring(&mut self, arguments: &'a [Expr]) -> Result<Term> {
        let mut terms = self.arguments(arguments, &[TEXT, INTEGER, INTEGER])?;
        terms.resize_with(3, || Term::integer(i32::MAX.into()));
        if matches!(terms[2].constant(), Some(Value::Integer(..0))) {
            return Err(Code::EvaluationFailed.because(text::NEGATIVE_LENGTH));
        }
        Term::call(&text::SUBSTRING, terms, Type::String)
    }

    fn part_of(&mut self, arguments: &'a [Expr], accepted: &[Type], part: Part, ty: Type) -> Result<Term> {
        let mut time = self.argument(&arguments[0], accepted)?;
        // A literal's parts are those of the zone that it was written in.
        if let ExprKind::Literal(Literal::DateTime { offset_minutes, .. }) = self.dealias(&arguments[0]).kind {
            if part == Part::Offset {
                return Ok(Term::integer(offset_minutes.into()));
            }
            let offset = Term::value(i64::from(offset_minutes) * 60_000, Type::Duration);
            time = self.arithmetic(Arithmetic::Add, time, offset)?;
        }
        Self::time_part(time, part, ty)
    }

    pub fn time_part(time: Term, part: Part, ty: Type) -> Result<Term> {
        let unit = if time.ty == Type::Date { DAY } else { 1 };
        Term::call(&time::PART, vec![time, Term::integer(part as i64), Term::integer(unit)], ty)
    }

    fn rounded(&mut self, routine: &'static Routine, argument: &'a Expr) -> Result<Term> {
        let number = self.argument(argument, NUMBER)?;
        let ty = number.ty.max(Type::Decimal);
        Term::call(routine, vec![number], ty)
    }

    pub fn cast(&mut self, operand: Option<&'a Expr>, name: &Name) -> Result<Operand<'a>> {
        let operand = match operand {
            Some(expr) => self.operand(expr)?,
            None => self.this(),
        };
        let model = self.context.model;
        if let Some(wanted) = model.sets.iter().find(|set| model.is_type_of(set, &name.text)) {
            let found = match &operand {
                Operand::Entity(entity) => Some(entity.set),
                Operand::Collection(collection) => Some(collection.set),
                Operand::Row(shape, _) => shape.entity.as_ref().map(|entity| entity.set),
                _ => None,
            };
            let fits = found.is_some_and(|set| set.name == wanted.name);
            return Ok(if fits { operand } else { Operand::Value(Term::null(Type::Null)) });
        }
        let (ty, range) = primitive_type(name)?;
        let Operand::Value(term) = operand else { return Ok(Operand::Value(Term::null(ty))) };
        let cast = if term.ty == ty || (term.ty.is_integer() && term.ty < ty && ty <= Type::Decimal) {
            // The stored value is unchanged, so its indexes still apply.
            Term { ty, ..term }
        } else {
            let types = [term.ty, ty].map(|ty| Term::integer(ty as i64));
            Term { nullable: true, ..Term::call(&cast::CAST, [term].into_iter().chain(types).collect(), ty)? }
        };
        let Some((least, most)) = range else { return Ok(Operand::Value(cast)) };
        let above = self.copy(&cast)?.compare(Comparison::Ge, Term::integer(least));
        let below = self.copy(&cast)?.compare(Comparison::Le, Term::integer(most));
        Ok(Operand::Value(cast.when(Term::all(vec![above, below]))))
    }

    pub fn is_of(&mut self, operand: Option<&'a Expr>, name: &Name) -> Result<Term> {
        Ok(match self.cast(operand, name)? {
            Operand::Value(term) => term.absent().negated(),
            Operand::Entity(entity) => self.column(&entity, 0)?.absent().negated(),
            _ => Term::truth(true),
        })
    }
}

/// The type that holds the named one's values, and their range if it is narrower.
fn primitive_type(name: &Name) -> Result<(Type, Option<(i64, i64)>)> {
    let names = |ty: Type| [ty.edm_name(Version::V4), ty.edm_name(Version::V3)];
    let qualified = if name.text.contains('.') { name.text.clone() } else { format!("Edm.{}", name.text) };
    let error = match qualified.as_str() {
        "Edm.Single" => return Ok((Type::Double, None)),
        "Edm.Byte" => return Ok((Type::Int16, Some((0, 255)))),
        "Edm.SByte" => return Ok((Type::Int16, Some((-128, 127)))),
        other if ["Edm.Binary", "Edm.Stream", "Edm.Geo", "Collection("].iter().any(|kind| other.starts_with(kind)) => {
            Code::NotImplemented.because(format!("The type {} is not implemented.", excerpt(other)))
        }
        other => match Type::ALL.into_iter().find(|ty| names(*ty).contains(&other)) {
            Some(ty) => return Ok((ty, None)),
            None => {
                let hint = suggestion(other, Type::ALL.into_iter().flat_map(names));
                Code::UnknownName.because(format!("There is no type '{}'.{hint}", excerpt(&name.text)))
            }
        },
    };
    Err(error.at(name.span))
}
