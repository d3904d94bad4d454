//! Makes whole queries: options, expansions and chains of transformations.

use super::expressions::{Generator, KINDS, Scope, Shape};
use super::tree::{Aggregate, Expr, Kind, Order, Origin, Path, Query, Step};
use super::world::{self, SETS, Set};

impl Generator {
    pub fn request(&mut self) -> (&'static str, Query) {
        let set = match self.is_participant {
            true => world::set(self.pick(&["Results", "Answers"])),
            false => &SETS[self.rng.usize(..SETS.len())],
        };
        self.aliases = 0;
        let (mut scope, mut apply) = (scope_of(set, Some(set)), Vec::new());
        if self.transforms {
            scope.it = None;
            apply = self.sequence(&mut scope, 4, 2);
        }
        (set.name, Query { apply, ..self.query(scope, true, 0) })
    }

    fn query(&mut self, mut scope: Scope, is_collection: bool, level: u8) -> Query {
        let mut query = Query::default();
        let takes_options = level == 0 || !self.legacy;
        // What comes after $apply, or inside $expand, is kept smaller, so that some rows are left.
        let odds = if level == 0 && !self.transforms { 1 } else { 3 };
        if !self.legacy && self.one_in(2) {
            query.steps.push(self.compute(&mut scope));
        }
        if takes_options && self.rng.u8(..4 * odds) < 3 {
            query.steps.push(Step::Filter(self.expr(&scope, Kind::Boolean, if odds == 1 { 3 } else { 2 })));
        }
        if takes_options && is_collection {
            query.steps.extend(self.rng.bool().then(|| Step::OrderBy(self.order(&scope, 3))));
            query.steps.extend(self.one_in(4 * odds).then(|| Step::Skip(self.rng.usize(..4))));
            query.steps.extend(self.one_in(3).then(|| Step::Top(self.rng.usize(..14))));
            query.count = self.one_in(3);
        }
        query.shown = scope.this.added.iter().map(|(path, _)| path.clone()).collect();
        let Some(set) = scope.this.set else { return query };
        query.shown.retain(|path| !path.contains('/'));
        let columns = if self.legacy { &set.columns[..set.key_length] } else { set.columns };
        query.shown.extend(columns.iter().map(|(name, _)| (*name).to_owned()));
        query.selects = !self.legacy && self.rng.bool();
        for is_collection in [true, false] {
            if level < 2
                && self.one_in(4)
                && let Some(navigation) = self.navigation(set, is_collection)
            {
                // The server finds $it only where each level has one parent.
                let it = scope.it.filter(|_| is_collection);
                let inner = self.query(scope_of(world::set(navigation.target), it), is_collection, level + 1);
                query.expand.push((navigation, inner));
            }
        }
        query
    }

    fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("X{}", self.aliases)
    }

    fn compute(&mut self, scope: &mut Scope) -> Step {
        let (kind, alias) = (self.pick(&KINDS), self.alias());
        let value = self.expr(scope, kind, 2);
        scope.this.added.push((alias.clone(), kind));
        Step::Compute(value, alias)
    }

    fn order(&mut self, scope: &Scope, most: u8) -> Order {
        let term = |_| {
            let (kind, depth) = (self.pick(&KINDS), self.rng.u8(..3));
            let average = self.property(scope, Kind::Average).map(Expr::Property);
            (average.unwrap_or_else(|| self.expr(scope, kind, depth)), self.rng.bool())
        };
        (0..most).map(term).collect::<Order>().split_off(self.rng.usize(..usize::from(most)))
    }

    fn sequence(&mut self, scope: &mut Scope, most: u8, depth: u8) -> Vec<Step> {
        (0..self.rng.u8(1..=most)).map(|_| self.transformation(scope, depth)).collect()
    }

    fn transformation(&mut self, scope: &mut Scope, depth: u8) -> Step {
        match self.rng.u8(..12) {
            0 | 1 => self.compute(scope),
            2 => self.aggregate(scope),
            3..=6 if depth > 0 => self.group_by(scope, depth - 1),
            7 if depth > 0 => Step::Concat([(); 2].map(|()| vec![self.narrowing(scope), self.narrowing(scope)])),
            _ => self.narrowing(scope),
        }
    }

    /// A step that leaves rows of the shape that they had.
    fn narrowing(&mut self, scope: &Scope) -> Step {
        match self.rng.u8(..6) {
            0 => Step::OrderBy(self.order(scope, 2)),
            1 => Step::Skip(self.rng.usize(..2)),
            2 => Step::Top(self.rng.usize(1..12)),
            3 => Step::Extremes(self.rng.usize(1..8), self.order(scope, 1)),
            _ => Step::Filter(self.expr(scope, Kind::Boolean, 2)),
        }
    }

    fn group_by(&mut self, scope: &mut Scope, depth: u8) -> Step {
        let mut groups: Vec<(Path, Kind)> = Vec::new();
        for _ in 0..self.rng.u8(2..=4) {
            let kind = self.pick(&KINDS);
            let path = self.property(scope, kind).filter(|path| groups.iter().all(|(old, _)| old.names != path.names));
            groups.extend(path.map(|path| (path, kind)));
        }
        if groups.is_empty() {
            return self.aggregate(scope);
        }
        let mut steps = if self.rng.bool() { self.sequence(scope, 2, depth) } else { Vec::new() };
        if !self.one_in(3) {
            steps.push(self.aggregate(scope));
        } else if steps.is_empty() {
            scope.this = Shape::default();
        }
        scope.this.added.extend(groups.iter().map(|(path, kind)| (path.names.join("/"), *kind)));
        Step::GroupBy(groups.into_iter().map(|(path, _)| path).collect(), steps)
    }

    fn aggregate(&mut self, scope: &mut Scope) -> Step {
        let (mut aggregates, mut added) = (Vec::new(), Vec::new());
        for _ in 0..self.rng.u8(1..=3) {
            let ((aggregate, kind), alias) = (self.total(scope), self.alias());
            added.push((alias.clone(), kind));
            aggregates.push((aggregate, alias));
        }
        scope.this = Shape { set: None, added };
        Step::Aggregate(aggregates)
    }

    fn total(&mut self, scope: &Scope) -> (Aggregate, Kind) {
        let (mut path, mut set) = (Vec::new(), scope.this.set);
        while let (Some(from), is_collection, true) = (set, self.rng.bool(), self.one_in(3))
            && let Some(navigation) = self.navigation(from, is_collection)
        {
            path.push(navigation.name.to_owned());
            set = Some(world::set(navigation.target));
        }
        match (set.filter(|_| !path.is_empty()), self.one_in(4)) {
            (None, true) => (Aggregate::Count, Kind::Decimal),
            (Some(_), true) => (Aggregate::Through(path, None), Kind::Decimal),
            (Some(set), false) => {
                let (name, kind) = self.pick(set.columns);
                let (method, result) = self.method(kind);
                (Aggregate::Through(path, Some((name, method))), result)
            }
            (None, false) => {
                let kind = self.pick(&KINDS);
                let (method, result) = self.method(kind);
                match self.expr(scope, kind, 1) {
                    // A bare path through navigations takes each entity once.
                    Expr::Property(Path { origin: Origin::This, names }) if names.len() > 1 && set.is_some() => {
                        (Aggregate::Count, Kind::Decimal)
                    }
                    value => (Aggregate::With(value, method), result),
                }
            }
        }
    }

    /// A method that applies to this kind, and the kind of its result.
    fn method(&mut self, kind: Kind) -> (&'static str, Kind) {
        let methods =
            [("min", kind), ("max", kind), ("countdistinct", Kind::Decimal), ("sum", kind), ("average", Kind::Average)];
        self.pick(if matches!(kind, Kind::Integer | Kind::Decimal) { &methods } else { &methods[..3] })
    }
}

fn scope_of(set: &'static Set, it: Option<&'static Set>) -> Scope {
    Scope { this: Shape { set: Some(set), added: Vec::new() }, it, variables: Vec::new() }
}
