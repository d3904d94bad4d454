//! Operators, with OData's rules for types and nulls.

use super::binder::{Binder, DEEPEST_TERM, Member, MemberOrigin};
use super::member::Operand;
use super::term::{Kind, Term};
use crate::base::calendar::DAY;
use crate::base::{Code, Error, Result};
use crate::engine::model::Type;
use crate::engine::primitive;
use crate::engine::routines::number::{self, Standing};
use crate::engine::routines::time::{self, Part};
use crate::engine::syntax::{Arithmetic, Comparison, Expr, ExprKind, Step};
use crate::store::Value;

impl<'a> Binder<'a> {
    pub fn condition(&mut self, expr: &'a Expr) -> Result<Term> {
        let term = self.value(expr)?;
        match term.ty {
            Type::Boolean | Type::Null => Ok(term),
            other => {
                let message = format!("A condition must be true or false, and this is an {}.", self.name_of(other));
                Err(Code::TypeMismatch.because(message).at(expr.span))
            }
        }
    }

    pub fn value(&mut self, expr: &'a Expr) -> Result<Term> {
        self.operand(expr)?.into_value().map_err(|error| error.at(expr.span))
    }

    pub fn name_of(&self, ty: Type) -> &'static str {
        ty.edm_name(self.context.version)
    }

    pub fn operand(&mut self, expr: &'a Expr) -> Result<Operand<'a>> {
        let too_deep = || Code::TooComplex.because("The expression is too deep, or an alias refers to itself.");
        self.depth += 1;
        let operand = if self.depth > DEEPEST_TERM { Err(too_deep()) } else { self.bind_operand(expr) };
        self.depth -= 1;
        match operand {
            Ok(Operand::Value(term)) if term.measure.depth > DEEPEST_TERM => Err(too_deep()),
            operand => operand,
        }
        .map_err(|error| error.at(expr.span))
    }

    fn bind_operand(&mut self, expr: &'a Expr) -> Result<Operand<'a>> {
        self.spend(1)?;
        Ok(Operand::Value(match &expr.kind {
            ExprKind::Path(steps) => return self.path(steps),
            ExprKind::Cast(operand, ty) => return self.cast(operand.as_deref(), ty),
            ExprKind::IsOf(operand, ty) => self.is_of(operand.as_deref(), ty)?,
            ExprKind::Literal(literal) => {
                let (value, ty) = primitive::from_literal(literal);
                if ty == Type::Duration {
                    time::within_range(value.cell()).map_err(|reason| Code::InvalidValue.because(reason))?;
                }
                let term = Term::value(value, ty);
                self.spend(term.measure.size - 1)?;
                term
            }
            ExprKind::And(operands) => Term::all(self.logical_operands(operands)?),
            ExprKind::Or(operands) => Term::any(self.logical_operands(operands)?),
            ExprKind::Not(operand) => self.condition(operand)?.negated(),
            ExprKind::Negate(operand) => {
                let operand = self.value(operand)?;
                let name = self.name_of(operand.ty);
                self.arithmetic(Arithmetic::Mul, operand, Term::integer(-1)).map_err(|error| match error.code {
                    Code::TypeMismatch => Code::TypeMismatch.because(format!("An {name} cannot be negated.")),
                    _ => error,
                })?
            }
            ExprKind::Compare(comparison, left, right) => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                self.compare_operands(*comparison, left, right)?
            }
            ExprKind::Arithmetic(operator, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.arithmetic(*operator, left, right)?
            }
            ExprKind::In(item, list) => self.membership(item, list)?,
            ExprKind::List(_) => return Err(Code::NotImplemented.because("A list is implemented only after 'in'.")),
            ExprKind::Call(function, arguments) => self.call(*function, arguments)?,
            ExprKind::Case(branches) => self.case(branches)?,
            ExprKind::Unsupported(syntax) => return Err(syntax.into()),
        }))
    }

    fn logical_operands(&mut self, operands: &'a [Expr]) -> Result<Vec<Term>> {
        // Before v4, `and` and `or` take null as false.
        let settle = if self.context.version.is_legacy() { Term::definitely } else { |term| term };
        operands.iter().map(|operand| self.condition(operand).map(settle)).collect()
    }

    /// Follows parameter aliases to the text that they stand for.
    pub fn dealias(&self, mut expr: &'a Expr) -> &'a Expr {
        for _ in 0..self.aliases.len() {
            if let ExprKind::Path(steps) = &expr.kind
                && let [Step::Alias(name)] = steps.as_slice()
            {
                expr = self.alias(&name.text).unwrap_or(expr);
            }
        }
        expr
    }

    pub fn alias(&self, name: &str) -> Option<&'a Expr> {
        self.aliases.iter().rev().find(|(alias, _)| alias == name).map(|(_, expr)| expr)
    }

    fn compare_operands(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Result<Term> {
        let is_null = |term: &Term| term.constant() == Some(&Value::Null);
        let same = match (left, right, comparison) {
            (Operand::Entity(entity), Operand::Value(other), Comparison::Eq | Comparison::Ne)
            | (Operand::Value(other), Operand::Entity(entity), Comparison::Eq | Comparison::Ne)
                if is_null(&other) =>
            {
                self.column(&entity, 0)?.absent()
            }
            (Operand::Row(shape, taken), Operand::Value(other), Comparison::Eq | Comparison::Ne)
            | (Operand::Value(other), Operand::Row(shape, taken), Comparison::Eq | Comparison::Ne)
                if is_null(&other) =>
            {
                let is_witness = |member: &&Member| {
                    member.origin == MemberOrigin::Witness && member.path[..member.path.len() - 1] == taken
                };
                let advice = "Only an entity that was grouped by as a whole can be compared with null.";
                let witness = shape.members.iter().find(is_witness);
                self.copy(&witness.ok_or_else(|| Code::TypeMismatch.because(advice))?.term)?.absent()
            }
            (Operand::Entity(left), Operand::Entity(right), Comparison::Eq | Comparison::Ne)
                if left.set.name == right.set.name =>
            {
                let pairs = self.key(&left)?.into_iter().zip(self.key(&right)?);
                Term::all(pairs.map(|(left, right)| left.compare(Comparison::Eq, right)).collect())
            }
            (left, right, _) => return self.compare(comparison, left.into_value()?, right.into_value()?),
        };
        Ok(if comparison == Comparison::Eq { same } else { same.negated() })
    }

    fn compare(&mut self, comparison: Comparison, left: Term, right: Term) -> Result<Term> {
        let left = self.read_as(left, right.ty);
        let right = self.read_as(right, left.ty);
        self.comparable(left.ty, right.ty)?;
        let nulls_are_level =
            !self.context.version.is_legacy() && matches!(comparison, Comparison::Ge | Comparison::Le);
        if !(may_be_nan(&left) || may_be_nan(&right) || (nulls_are_level && left.nullable && right.nullable)) {
            return Ok(left.compare(comparison, right));
        }
        let standings: &[Standing] = match comparison {
            Comparison::Eq => &[Standing::Equal, Standing::BothNull],
            Comparison::Ne => &[Standing::Less, Standing::Greater, Standing::Unordered],
            Comparison::Gt => &[Standing::Greater],
            Comparison::Lt => &[Standing::Less],
            Comparison::Ge => &[Standing::Greater, Standing::Equal],
            Comparison::Le => &[Standing::Less, Standing::Equal],
        };
        let wanted = standings.iter().chain(nulls_are_level.then_some(&Standing::BothNull));
        let standing = Term { nullable: false, ..Term::call(&number::ORDERING, vec![left, right], Type::Int32)? };
        Ok(standing.among(wanted.map(|standing| Value::Integer(*standing as i64)).collect()))
    }

    fn comparable(&self, left: Type, right: Type) -> Result<Type> {
        left.common(right).ok_or_else(|| {
            let hint = match (left.min(right), left.max(right)) {
                (Type::DateTime, Type::Date) => " Add a time, as in 2026-01-31T00:00:00Z, or use date(...).",
                (number, Type::String) if number.is_number() => " Text goes in single quotes, and numbers do not.",
                _ => "",
            };
            let (left, right) = (self.name_of(left), self.name_of(right));
            Code::TypeMismatch.because(format!("An {left} cannot be compared with an {right}.{hint}"))
        })
    }

    /// v4 lets a quoted literal stand for a time, duration or GUID, but never for a number.
    pub fn read_as(&self, term: Term, wanted: Type) -> Term {
        match term.constant() {
            Some(Value::Text(text)) if wanted > Type::String && !self.context.version.is_legacy() => {
                primitive::from_text(text, wanted).map_or(term, |value| Term::value(value, wanted))
            }
            _ => term,
        }
    }

    fn membership(&mut self, item: &'a Expr, list: &'a Expr) -> Result<Term> {
        let list = self.dealias(list);
        let ExprKind::List(candidates) = &list.kind else { return self.membership_of_entity(item, list) };
        let item = self.value(item)?;
        let (mut values, mut tests) = (Vec::new(), Vec::new());
        for expr in candidates {
            let candidate = self.value(expr)?;
            let candidate = self.read_as(candidate, item.ty);
            self.comparable(item.ty, candidate.ty).map_err(|error| error.at(expr.span))?;
            match candidate.constant() {
                Some(value) if !value.is_null() && !may_be_nan(&candidate) => values.push(value.clone()),
                _ => {
                    let item = self.copy(&item)?;
                    tests.push(self.compare(Comparison::Eq, item, candidate)?);
                }
            }
        }
        if !values.is_empty() {
            tests.push(item.among(values).definitely());
        }
        Ok(Term::any(tests))
    }

    fn membership_of_entity(&mut self, item: &'a Expr, list: &'a Expr) -> Result<Term> {
        match (self.operand(item)?, self.operand(list)?) {
            (Operand::Entity(entity), Operand::Collection(collection)) if entity.set.name == collection.set.name => {
                let wanted = self.key(&entity)?;
                let member = self.open_collection(collection)?;
                for (part, wanted) in self.key(&member)?.into_iter().zip(wanted) {
                    self.frame().require(part.matches(wanted));
                }
                Ok(Term::test(Kind::Exists(Box::new(self.close()))))
            }
            _ => Err(Code::TypeMismatch.because("'in' needs a list of such values, as in (1,2,3).").at(list.span)),
        }
    }

    pub fn arithmetic(&mut self, operator: Arithmetic, left: Term, right: Term) -> Result<Term> {
        use Arithmetic::{Add, Div, DivBy, Mod, Mul, Sub};
        use Type::{Date, DateTime, Duration, Null};
        let right = if left.ty > Type::String { self.read_as(right, Duration) } else { right };
        let apply =
            |routine, left, right, ty| Term::call(routine, vec![left, right, Term::integer(operator as i64)], ty);
        let midnight =
            |date| Term::call(&number::INTEGER, vec![date, Term::integer(DAY), Term::integer(Mul as i64)], DateTime);
        let is_number = |ty: Type| ty.is_number() || ty == Null;
        let (left_ty, right_ty) = (left.ty, right.ty);
        let divides_by_zero = right.constant().is_some_and(|divisor| divisor.cell().real() == Some(0.0));
        if divides_by_zero && (operator == Mod || (operator == Div && left_ty.max(right_ty) != Type::Double)) {
            return Err(Code::EvaluationFailed.because("A number is divided by zero."));
        }
        match (left_ty, operator, right_ty) {
            _ if is_number(left_ty) && is_number(right_ty) => match (left_ty.max(right_ty), operator) {
                (Type::Double, _) => apply(&number::DOUBLE, left, right, Type::Double),
                (Type::Decimal, _) | (_, DivBy) => apply(&number::DECIMAL, left, right, Type::Decimal),
                (widest, Div | Mod) => apply(&number::INTEGER, left, right, widest.max(Type::Int32)),
                _ => apply(&number::INTEGER, left, right, Type::Int64),
            },
            (DateTime | Duration, Add | Sub, Duration) => apply(&time::ARITHMETIC, left, right, left_ty),
            (DateTime, Sub, DateTime) => apply(&time::ARITHMETIC, left, right, Duration),
            (Date, Sub, Date) => apply(&time::ARITHMETIC, midnight(left)?, midnight(right)?, Duration),
            (Date, Add | Sub, Duration) => {
                Self::time_part(apply(&time::ARITHMETIC, midnight(left)?, right, DateTime)?, Part::Date, Date)
            }
            (Duration, Mul | Div | DivBy, factor) | (factor, Mul, Duration) if factor.is_number() => {
                apply(&time::ARITHMETIC, left, right, Duration)
            }
            (Null, _, DateTime | Date | Duration) | (DateTime | Date | Duration, _, Null) => Ok(Term::null(Null)),
            _ => Err(self.no_such_arithmetic(operator, left_ty, right_ty)),
        }
    }

    fn no_such_arithmetic(&self, operator: Arithmetic, left: Type, right: Type) -> Error {
        let operator = format!("{operator:?}").to_lowercase();
        let hint = if left == Type::String { " Use concat to join texts." } else { "" };
        let (left, right) = (self.name_of(left), self.name_of(right));
        Code::TypeMismatch.because(format!("'{operator}' does not apply to an {left} and an {right}.{hint}"))
    }

    fn case(&mut self, branches: &'a [(Expr, Expr)]) -> Result<Term> {
        let (mut parts, mut ty) = (Vec::new(), Type::Null);
        for (condition, result) in branches {
            parts.push(self.condition(condition)?);
            let term = self.value(result)?;
            ty = ty.common(term.ty).ok_or_else(|| {
                Code::TypeMismatch.because("Every result of a case must have the same type.").at(result.span)
            })?;
            parts.push(term);
        }
        Ok(Term::new(Kind::Case(parts), ty, true))
    }
}

fn may_be_nan(term: &Term) -> bool {
    term.ty.is_fractional() && term.constant().is_none_or(|value| value.cell().real().is_some_and(f64::is_nan))
}
