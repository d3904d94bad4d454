//! Makes expressions of a wanted type.

use fastrand::Rng;

use super::tree::{Expr, Kind, Origin, Path, Value};
use super::world::{self, Navigation, Set, TIMES};

pub struct Generator {
    pub rng: Rng,
    pub legacy: bool,
    pub transforms: bool,
    /// Keeps away from the sets that a participant may not read at all.
    pub is_participant: bool,
    pub aliases: usize,
}

/// What a row has: an entity's members, and the values that a query has added.
#[derive(Clone, Default)]
pub struct Shape {
    pub set: Option<&'static Set>,
    pub added: Vec<(String, Kind)>,
}

#[derive(Clone)]
pub struct Scope {
    pub this: Shape,
    pub it: Option<&'static Set>,
    pub variables: Vec<&'static Set>,
}

pub const KINDS: [Kind; 7] =
    [Kind::Integer, Kind::Integer, Kind::Text, Kind::Text, Kind::Time, Kind::Decimal, Kind::Boolean];

impl Generator {
    pub fn new(rng: Rng) -> Self {
        Self { rng, legacy: false, transforms: false, is_participant: false, aliases: 0 }
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn one_in(&mut self, odds: u8) -> bool {
        self.rng.u8(..odds) == 0
    }

    pub fn navigation(&mut self, set: &'static Set, is_collection: bool) -> Option<&'static Navigation> {
        let is_fit = |navigation: &&Navigation| {
            let is_forbidden = self.is_participant && ["Groups", "Assessments"].contains(&navigation.target);
            navigation.is_collection == is_collection && !is_forbidden
        };
        let fit: Vec<_> = set.navigations.iter().filter(is_fit).collect();
        self.rng.choice(fit)
    }

    /// A path to some entity, which may be the row itself.
    fn entity(&mut self, scope: &Scope) -> Option<(Path, &'static Set)> {
        let (origin, mut set) = match (self.rng.u8(..8), scope.it) {
            (0, Some(it)) if !self.legacy => (Origin::It, it),
            (1..=5, _) if !scope.variables.is_empty() => {
                let number = self.rng.usize(..scope.variables.len());
                (Origin::Variable(number), scope.variables[number])
            }
            _ => (Origin::This, scope.this.set?),
        };
        let mut names = Vec::new();
        while names.len() < 3
            && self.rng.u8(..5) < 2
            && let Some(navigation) = self.navigation(set, false)
        {
            names.push(navigation.name.to_owned());
            set = world::set(navigation.target);
        }
        Some((Path { origin, names }, set))
    }

    pub fn property(&mut self, scope: &Scope, kind: Kind) -> Option<Path> {
        let added: Vec<_> = scope.this.added.iter().filter(|(_, own)| *own == kind).collect();
        if let Some((path, _)) = self.rng.choice(added).filter(|_| scope.this.set.is_none() || self.rng.bool()) {
            return Some(Path { origin: Origin::This, names: path.split('/').map(str::to_owned).collect() });
        }
        let (mut path, set) = self.entity(scope)?;
        let columns: Vec<_> = set.columns.iter().filter(|(_, own)| *own == kind).collect();
        path.names.push(self.rng.choice(columns)?.0.to_owned());
        Some(path)
    }

    fn collection(&mut self, scope: &Scope) -> Option<(Path, &'static Set)> {
        let (mut path, set) = self.entity(scope)?;
        let navigation = self.navigation(set, true)?;
        path.names.push(navigation.name.to_owned());
        Some((path, world::set(navigation.target)))
    }

    fn literal(&mut self, kind: Kind) -> Value {
        match kind {
            Kind::Boolean => Value::Boolean(self.rng.bool()),
            Kind::Integer => Value::Integer(self.rng.i64(-2..=4)),
            Kind::Decimal | Kind::Average => Value::Decimal(f64::from(self.rng.i8(-10..=10)) / 4.0),
            Kind::Text if self.one_in(10) => Value::Text(String::new()),
            Kind::Text => world::text(&mut self.rng),
            Kind::Time => Value::Time(self.pick(&TIMES)),
        }
    }

    /// Never the bare `null`, which has no type.
    pub fn expr(&mut self, scope: &Scope, kind: Kind, depth: u8) -> Expr {
        let wants_compound = depth > 0 && (matches!(kind, Kind::Boolean | Kind::Decimal) || self.rng.bool());
        let compound = (0..3).take_while(|_| wants_compound).find_map(|_| self.compound(scope, kind, depth - 1));
        let property = || (0..3).find_map(|_| self.property(scope, kind)).map(Expr::Property);
        compound.or_else(property).unwrap_or_else(|| Expr::Literal(self.literal(kind)))
    }

    fn operand(&mut self, scope: &Scope, kind: Kind, depth: u8) -> Expr {
        match self.rng.u8(..12) {
            0 => Expr::Literal(Value::Null),
            1..=5 if kind != Kind::Boolean => Expr::Literal(self.literal(kind)),
            _ => self.expr(scope, kind, depth),
        }
    }

    fn binary(&mut self, scope: &Scope, names: &[&'static str], [left, right]: [Kind; 2], depth: u8) -> Expr {
        let (mut left, mut right) = (self.expr(scope, left, depth), self.operand(scope, right, depth));
        if self.one_in(4) {
            std::mem::swap(&mut left, &mut right);
        }
        Expr::Binary(left.into(), self.pick(names), right.into())
    }

    /// The divisor is never zero.
    fn quotient(&mut self, scope: &Scope, names: &[&'static str], kind: Kind, depth: u8) -> Expr {
        let divisor = Expr::Literal(Value::Integer(self.pick(&[2, -2, 4])));
        Expr::Binary(self.expr(scope, kind, depth).into(), self.pick(names), divisor.into())
    }

    fn call(&mut self, scope: &Scope, names: &[&'static str], kinds: &[Kind], depth: u8) -> Expr {
        let mut arguments = vec![self.expr(scope, kinds[0], depth)];
        arguments.extend(kinds[1..].iter().map(|kind| self.operand(scope, *kind, depth)));
        Expr::Call(self.pick(names), arguments)
    }

    fn compound(&mut self, scope: &Scope, kind: Kind, depth: u8) -> Option<Expr> {
        use Kind::{Boolean, Decimal, Integer, Text, Time};
        const SUMS: &[&str] = &["add", "sub", "mul"];
        let modern = !self.legacy;
        Some(match (kind, self.rng.u8(..12)) {
            (Boolean, _) => return self.condition(scope, depth),
            (_, 0) if modern => {
                Expr::Call("case", vec![self.expr(scope, Boolean, depth), self.expr(scope, kind, depth)])
            }
            (Integer, 1..=3) => self.binary(scope, SUMS, [Integer; 2], depth),
            (Integer, 4 | 5) => self.quotient(scope, &["div", "mod"], Integer, depth),
            (Integer, 6) => self.call(scope, &["length"], &[Text], depth),
            (Integer, 7) => self.call(scope, &["indexof"], &[Text; 2], depth),
            (Integer, 8) => self.call(scope, &["year", "month", "day", "hour", "minute", "second"], &[Time], depth),
            (Integer, _) if modern => {
                let (path, set) = self.collection(scope)?;
                let inside = Scope { this: Shape { set: Some(set), added: Vec::new() }, ..scope.clone() };
                Expr::Count(path, self.rng.bool().then(|| self.expr(&inside, Boolean, depth + 1).into()))
            }
            (Decimal, 1..=3) if modern => self.quotient(scope, &["divby"], Integer, depth),
            (Decimal, 4) => self.quotient(scope, if modern { &["div", "mod"] } else { &["div"] }, Decimal, depth),
            (Decimal, 5..=7) => self.call(scope, &["round", "floor", "ceiling"], &[Decimal], depth),
            (Decimal, _) => {
                let (left, right) = (self.expr(scope, Integer, depth), self.expr(scope, Decimal, depth));
                Expr::Binary(left.into(), self.pick(SUMS), right.into())
            }
            (Text, 1..=4) => self.call(scope, &["tolower", "toupper", "trim"], &[Text], depth),
            (Text, 5..=7) => self.call(scope, &["concat"], &[Text; 2], depth),
            (Text, _) => {
                let mut arguments = vec![self.expr(scope, Text, depth)];
                arguments.extend((0..self.rng.u8(1..=2)).map(|_| Expr::Literal(Value::Integer(self.rng.i64(0..4)))));
                Expr::Call("substring", arguments)
            }
            _ => return None,
        })
    }

    fn condition(&mut self, scope: &Scope, depth: u8) -> Option<Expr> {
        const COMPARISONS: &[&str] = &["eq", "ne", "gt", "ge", "lt", "le"];
        let kind = self.pick(&KINDS);
        Some(match self.rng.u8(..16) {
            0..=3 if depth > 0 => self.binary(scope, &["and", "or"], [Kind::Boolean; 2], depth),
            4 | 5 if depth > 0 => Expr::Not(self.operand(scope, Kind::Boolean, depth).into()),
            6..=8 if depth > 0 => {
                let (path, set) = self.collection(scope)?;
                let mut inside = scope.clone();
                inside.variables.push(set);
                let test = self.expr(&inside, Kind::Boolean, depth);
                Expr::Lambda(path, self.pick(&["any", "all"]), scope.variables.len(), test.into())
            }
            9 | 10 => self.call(scope, &["contains", "startswith", "endswith"], &[Kind::Text; 2], depth),
            11 if !self.legacy => {
                let values =
                    (0..self.rng.u8(..5)).map(|_| if self.one_in(4) { Value::Null } else { self.literal(kind) });
                let values = values.collect();
                Expr::In(self.expr(scope, kind, depth).into(), values)
            }
            12 => Expr::IsAbsent(self.entity(scope).filter(|(path, _)| !path.names.is_empty())?.0),
            13 => self.binary(scope, COMPARISONS, [Kind::Integer, Kind::Decimal], depth),
            _ => self.binary(scope, COMPARISONS, [kind; 2], depth),
        })
    }
}
