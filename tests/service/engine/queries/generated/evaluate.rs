//! What a query means, worked out row by row in memory.

use std::cmp::Ordering;

use serde_json::{Value as Json, json};

use super::tree::Value::{self, Boolean, Decimal, Integer, Null, Text, Time};
use super::tree::{Aggregate, Expr, Order, Origin, Path, Query, Step};
use super::world::{Row, World};

pub struct Evaluator<'a> {
    pub world: &'a World,
    pub legacy: bool,
}

#[derive(Clone)]
struct Scope<'a> {
    this: &'a Row,
    it: &'a Row,
    variables: Vec<&'a Row>,
}

impl Evaluator<'_> {
    pub fn reply(&self, set: &str, query: &Query) -> Json {
        let (rows, count) = self.answer(self.world.rows(set).to_vec(), query, None);
        let mut reply = json!({"value": rows});
        if query.count {
            reply[if self.legacy { "odata.count" } else { "@odata.count" }] = count.into();
        }
        reply
    }

    /// The rows and their count. `it` is the outermost row, inside an expansion.
    fn answer(&self, rows: Vec<Row>, query: &Query, it: Option<&Row>) -> (Vec<Json>, usize) {
        let paging = query.steps.iter().position(|step| matches!(step, Step::Skip(_) | Step::Top(_)));
        let (narrowing, paging) = query.steps.split_at(paging.unwrap_or(query.steps.len()));
        let rows = self.run(self.run(rows, &query.apply, it), narrowing, it);
        let count = rows.len();
        (self.run(rows, paging, it).iter().map(|row| self.show(row, query, it.unwrap_or(row))).collect(), count)
    }

    fn show(&self, row: &Row, query: &Query, it: &Row) -> Json {
        let mut shown = json!({});
        for path in &query.shown {
            *path.split('/').fold(&mut shown, |owner, name| &mut owner[name]) = row.values[path].json();
        }
        for (navigation, inner) in &query.expand {
            let related = self.world.related(row, navigation.name).into_iter().cloned().collect();
            let (mut rows, count) = self.answer(related, inner, Some(it));
            shown[navigation.name] = if navigation.is_collection { rows.into() } else { rows.pop().into() };
            if inner.count {
                shown[format!("{}@odata.count", navigation.name)] = count.into();
            }
        }
        shown
    }

    fn run(&self, rows: Vec<Row>, steps: &[Step], it: Option<&Row>) -> Vec<Row> {
        steps.iter().fold(rows, |rows, step| self.step(rows, step, it))
    }

    fn step(&self, mut rows: Vec<Row>, step: &Step, it: Option<&Row>) -> Vec<Row> {
        let value = |expr, row: &Row| self.of_row(expr, row, it);
        match step {
            Step::Filter(test) => rows.retain(|row| value(test, row) == Boolean(true)),
            Step::Compute(expr, alias) => {
                rows.iter_mut().for_each(|row| drop(row.values.insert(alias.clone(), value(expr, row))));
            }
            Step::OrderBy(order) => self.sort(&mut rows, order, it),
            Step::Skip(count) => drop(rows.drain(..rows.len().min(*count))),
            Step::Top(count) => rows.truncate(*count),
            Step::Extremes(count, order) => {
                self.sort(&mut rows, order, it);
                rows.truncate(*count);
            }
            Step::Aggregate(aggregates) => {
                let values = aggregates.iter().map(|(aggregate, alias)| (alias.clone(), self.total(aggregate, &rows)));
                return vec![Row { set: None, values: values.collect() }];
            }
            Step::GroupBy(paths, steps) => return self.group(rows, paths, steps),
            Step::Concat(branches) => {
                return branches.iter().flat_map(|steps| self.run(rows.clone(), steps, it)).collect();
            }
        }
        rows
    }

    /// Ties keep the order that they had, which starts as that of the keys.
    fn sort(&self, rows: &mut [Row], order: &Order, it: Option<&Row>) {
        for (by, descends) in order.iter().rev() {
            rows.sort_by(|left, right| {
                let ordering = self.of_row(by, left, it).partial_cmp(&self.of_row(by, right, it)).unwrap();
                if *descends { ordering.reverse() } else { ordering }
            });
        }
    }

    fn group(&self, mut rows: Vec<Row>, paths: &[Path], steps: &[Step]) -> Vec<Row> {
        let key = |row: &Row| paths.iter().map(|path| self.property(row, &path.names)).collect::<Vec<_>>();
        rows.sort_by(|left, right| key(left).partial_cmp(&key(right)).unwrap());
        let mut output = Vec::new();
        for group in rows.chunk_by(|left, right| key(left) == key(right)) {
            for mut row in if steps.is_empty() { vec![Row::default()] } else { self.run(group.to_vec(), steps, None) } {
                row.values.extend(paths.iter().map(|path| path.names.join("/")).zip(key(&group[0])));
                output.push(row);
            }
        }
        output
    }

    fn total(&self, aggregate: &Aggregate, rows: &[Row]) -> Value {
        let (mut values, method): (Vec<_>, _) = match aggregate {
            Aggregate::Count => return Decimal(rows.len() as f64),
            Aggregate::With(expr, method) => (rows.iter().map(|row| self.of_row(expr, row, None)).collect(), *method),
            Aggregate::Through(path, property) => {
                let mut reached: Vec<&Row> = rows.iter().collect();
                for name in path {
                    reached = reached.iter().flat_map(|row| self.world.related(row, name)).collect();
                    reached.sort_by_key(|row| std::ptr::from_ref(*row));
                    reached.dedup_by_key(|row| std::ptr::from_ref(*row));
                }
                let Some((name, method)) = property else { return Decimal(reached.len() as f64) };
                (reached.iter().map(|row| row.values[*name].clone()).collect(), *method)
            }
        };
        values.retain(|value| *value != Null);
        values.sort_by(|left, right| left.partial_cmp(right).unwrap());
        let sum = || values.iter().cloned().reduce(|sum, value| arithmetic(sum, "add", value)).unwrap_or(Null);
        match method {
            "min" => values.first().cloned().unwrap_or(Null),
            "max" => values.last().cloned().unwrap_or(Null),
            "sum" => sum(),
            "average" => arithmetic(sum(), "divby", Integer(values.len() as i64)),
            _ => Decimal(values.chunk_by(PartialEq::eq).count() as f64),
        }
    }

    fn of_row(&self, expr: &Expr, row: &Row, it: Option<&Row>) -> Value {
        self.value(expr, &Scope { this: row, it: it.unwrap_or(row), variables: Vec::new() })
    }

    fn follow<'a>(&'a self, row: &'a Row, names: &[String]) -> Option<&'a Row> {
        names.iter().try_fold(row, |row, name| self.world.related(row, name).pop())
    }

    fn property(&self, row: &Row, names: &[String]) -> Value {
        let (last, before) = names.split_last().unwrap();
        let found = row.values.get(&names.join("/")).or_else(|| Some(&self.follow(row, before)?.values[last]));
        found.cloned().unwrap_or(Null)
    }

    fn value<'a>(&'a self, expr: &Expr, scope: &Scope<'a>) -> Value {
        let start = |path: &Path| match path.origin {
            Origin::This => scope.this,
            Origin::It => scope.it,
            Origin::Variable(number) => scope.variables[number],
        };
        let members = |path: &Path| {
            let (last, before) = path.names.split_last().unwrap();
            self.follow(start(path), before).map(|owner| self.world.related(owner, last))
        };
        match expr {
            Expr::Literal(value) => value.clone(),
            Expr::Property(path) => self.property(start(path), &path.names),
            Expr::IsAbsent(path) => Boolean(self.follow(start(path), &path.names).is_none()),
            Expr::Not(inner) => match self.value(inner, scope) {
                Boolean(truth) => Boolean(!truth),
                _ => Null,
            },
            Expr::Binary(left, name, right) => self.binary(self.value(left, scope), name, self.value(right, scope)),
            Expr::In(item, values) => Boolean(values.contains(&self.value(item, scope))),
            Expr::Call(name, arguments) => {
                call(name, &arguments.iter().map(|argument| self.value(argument, scope)).collect::<Vec<_>>())
            }
            Expr::Lambda(path, name, _, test) => {
                let holds = |member| {
                    let variables = scope.variables.iter().copied().chain([member]).collect();
                    self.value(test, &Scope { variables, ..*scope }) == Boolean(true)
                };
                let mut members = members(path).unwrap_or_default().into_iter();
                Boolean(if *name == "any" { members.any(holds) } else { members.all(holds) })
            }
            Expr::Count(path, test) => members(path).map_or(Null, |members| {
                let holds = |this, test: &Expr| self.value(test, &Scope { this, ..scope.clone() }) == Boolean(true);
                let kept = members.into_iter().filter(|member| test.as_ref().is_none_or(|test| holds(member, test)));
                Integer(kept.count() as i64)
            }),
        }
    }

    fn binary(&self, left: Value, operator: &str, right: Value) -> Value {
        let ordering = match (number(&left), number(&right)) {
            (Some(left), Some(right)) => left.partial_cmp(&right),
            _ if left == Null || right == Null => None,
            _ => left.partial_cmp(&right),
        };
        let both_null = left == Null && right == Null;
        let either = |value: Value| left == value || right == value;
        Boolean(match operator {
            "eq" => both_null || ordering.is_some_and(Ordering::is_eq),
            "ne" => !both_null && ordering.is_none_or(Ordering::is_ne),
            "gt" => ordering.is_some_and(Ordering::is_gt),
            "lt" => ordering.is_some_and(Ordering::is_lt),
            "ge" | "le" if both_null => !self.legacy,
            "ge" => ordering.is_some_and(Ordering::is_ge),
            "le" => ordering.is_some_and(Ordering::is_le),
            "and" if either(Boolean(false)) => false,
            "or" if either(Boolean(true)) => true,
            "and" | "or" if either(Null) && !self.legacy => return Null,
            "and" => !either(Null),
            "or" => false,
            _ => return arithmetic(left, operator, right),
        })
    }
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Integer(number) => Some(*number as f64),
        Decimal(number) => Some(*number),
        _ => None,
    }
}

fn arithmetic(left: Value, operator: &str, right: Value) -> Value {
    let Some((first, second)) = number(&left).zip(number(&right)) else { return Null };
    let result = match operator {
        "add" => first + second,
        "sub" => first - second,
        "mul" => first * second,
        "mod" => first % second,
        _ => first / second,
    };
    match (left, right) {
        (Integer(_), Integer(_)) if operator != "divby" => Integer(result.trunc() as i64),
        _ => Decimal(result),
    }
}

fn call(name: &str, arguments: &[Value]) -> Value {
    let letters = |text: &str| text.chars().collect::<Vec<_>>();
    let position = |text: &str, part: &str| {
        (0..=letters(text).len()).find(|at| letters(text)[*at..].starts_with(&letters(part))).map(|at| at as i64)
    };
    match (name, arguments) {
        ("case", [Boolean(true), result]) => result.clone(),
        ("case", _) => Null,
        _ if arguments.contains(&Null) => Null,
        ("contains", [Text(text), Text(part)]) => Boolean(position(text, part).is_some()),
        ("startswith", [Text(text), Text(part)]) => Boolean(position(text, part) == Some(0)),
        ("endswith", [Text(text), Text(part)]) => Boolean(letters(text).ends_with(&letters(part))),
        ("indexof", [Text(text), Text(part)]) => Integer(position(text, part).unwrap_or(-1)),
        ("length", [Text(text)]) => Integer(letters(text).len() as i64),
        ("concat", [Text(left), Text(right)]) => Text(format!("{left}{right}")),
        ("tolower", [Text(text)]) => Text(text.to_lowercase()),
        ("toupper", [Text(text)]) => Text(text.to_uppercase()),
        ("trim", [Text(text)]) => Text(text.trim_matches(' ').to_owned()),
        ("substring", [Text(text), Integer(start)]) => Text(text.chars().skip(*start as usize).collect()),
        ("substring", [Text(text), Integer(start), Integer(length)]) => {
            Text(text.chars().skip(*start as usize).take(*length as usize).collect())
        }
        ("round", [Decimal(number)]) => Decimal((number.abs() + 0.5).floor().copysign(*number)),
        ("floor", [Decimal(number)]) => Decimal(number.floor()),
        ("ceiling", [Decimal(number)]) => Decimal(number.ceil()),
        (_, [time @ Time(_)]) => {
            let part = ["year", "month", "day", "hour", "minute", "second"].iter().position(|part| *part == name);
            let text = time.json();
            let mut fields = text.as_str().unwrap().split(|letter: char| !letter.is_ascii_digit());
            Integer(fields.nth(part.unwrap()).unwrap().parse().unwrap())
        }
        _ => panic!("the generator called {name} with {arguments:?}"),
    }
}
