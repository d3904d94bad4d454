//! Every way to reach each set and navigation, with the reply that a user's sight calls for.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Outcome;
use super::model::{Model, Navigation, Set, WORD, key_of, listed};
use super::stated::Sight;

/// How many seen rows, and how many hidden ones, are addressed by key for each set and navigation.
const BY_KEY: usize = 2;

pub struct Probe {
    pub url: String,
    status: u16,
    /// Takes from a 200's body what is compared with `expected`.
    read: Box<dyn Fn(&Value) -> Value>,
    expected: Value,
}

impl Probe {
    fn new(url: String, expected: Value, read: impl Fn(&Value) -> Value + 'static) -> Self {
        Self { url, status: 200, read: Box::new(read), expected }
    }

    fn status(url: String, status: u16) -> Self {
        Self { status, ..Self::new(url, Value::Null, |_| Value::Null) }
    }

    fn number(url: String, pointer: &'static str, expected: usize) -> Self {
        let read = move |body: &Value| body.pointer(pointer).map(|number| number.to_string().replace('"', "")).into();
        Self::new(url, expected.to_string().into(), read)
    }

    /// The rows of `set` with these keys, in any order.
    fn rows<'a>(url: String, set: &Set, keys: impl IntoIterator<Item = &'a String>) -> Self {
        let key = set.key.clone();
        Self::new(url, json!(BTreeSet::from_iter(keys)), move |body| json!(sorted_keys(&key, &body["value"])))
    }

    pub fn fault(&self, (status, body): &Outcome) -> Option<String> {
        if *status != self.status {
            return Some(format!("{} gave {status}, not {}: {:.300}", self.url, self.status, body.to_string()));
        }
        let found = (*status == 200).then(|| (self.read)(body)).filter(|found| *found != self.expected)?;
        Some(format!("{} gave {found}, not {}", self.url, self.expected))
    }
}

fn sorted_keys(key: &[String], rows: &Value) -> Vec<String> {
    let mut keys: Vec<_> = listed(rows).iter().map(|row| key_of(key, row)).collect();
    keys.sort();
    keys
}

pub fn probes(model: &Model, sight: &Sight) -> Vec<Probe> {
    let (mut all, nothing) = (Vec::new(), BTreeSet::new());
    let seen = |set: &Set| sight.get(&set.name).unwrap_or(&nothing);
    let mut add = |probes: Vec<Probe>, reached: &[&Set]| {
        let is_closed = reached.iter().any(|set| !sight.contains_key(&set.name));
        all.extend(probes.into_iter().map(|probe| if is_closed { Probe::status(probe.url, 403) } else { probe }));
    };
    for set in model.0.values() {
        add(of_set(set, seen(set)), &[set]);
        for navigation in &set.navigations {
            let target = &model.0[&navigation.target];
            let step = Step::new(set, navigation, target, seen(set), seen(target));
            add(step.by_path(), &[set, target]);
            add(step.by_expansion(), &[set, target]);
            add(if navigation.is_many { step.through_many() } else { step.through_one() }, &[set, target]);
        }
    }
    all
}

fn hidden<'a>(set: &'a Set, seen: &'a BTreeSet<String>) -> impl Iterator<Item = &'a String> {
    set.rows.keys().filter(|key| !seen.contains(*key)).take(BY_KEY)
}

fn of_set(set: &Set, seen: &BTreeSet<String>) -> Vec<Probe> {
    let (name, first) = (&set.name, &set.key[0]);
    let found = || set.found.iter().filter(|key| seen.contains(*key));
    let mut probes = vec![
        Probe::rows(name.clone(), set, seen),
        Probe::rows(format!("{name}?$filter={first} eq null or true"), set, seen),
        Probe::rows(format!("{name}?$apply=groupby(({}))", set.key.join(",")), set, seen),
        Probe::rows(format!("{name}?$search={WORD}"), set, found()),
        Probe::rows(format!("{name}?$apply=search({WORD})"), set, found()),
        Probe::number(format!("{name}/$count?$search=NOT {WORD}"), "", seen.len() - found().count()),
        Probe::number(format!("{name}/$count"), "", seen.len()),
        Probe::number(format!("{name}?$count=true&$top=0"), "/@odata.count", seen.len()),
        Probe::number(format!("{name}?$apply=aggregate($count as N)"), "/value/0/N", seen.len()),
    ];
    for (key, status) in seen.iter().take(BY_KEY).map(|key| (key, 200)).chain(hidden(set, seen).map(|key| (key, 404))) {
        let ends = [String::new(), format!("/{first}"), format!("/{first}/$value"), "/$ref".into()];
        probes.extend(ends.map(|end| Probe::status(format!("{name}({key}){end}"), status)));
    }
    probes
}

/// A navigation, as one user should find it.
struct Step<'a> {
    set: &'a Set,
    navigation: &'a Navigation,
    target: &'a Set,
    seen: &'a BTreeSet<String>,
    /// From each seen row to the seen rows that it leads to.
    links: BTreeMap<String, BTreeSet<String>>,
}

impl<'a> Step<'a> {
    fn new(
        set: &'a Set,
        navigation: &'a Navigation,
        target: &'a Set,
        seen: &'a BTreeSet<String>,
        seen_beyond: &BTreeSet<String>,
    ) -> Self {
        let beyond = |key: &String| {
            let keys = navigation.links[key].iter().map(|row| key_of(&target.key, row));
            (key.clone(), keys.filter(|key| seen_beyond.contains(key)).collect())
        };
        Self { set, navigation, target, seen, links: seen.iter().map(beyond).collect() }
    }

    fn by_path(&self) -> Vec<Probe> {
        let path = |key: &str| format!("{}({key})/{}", self.set.name, self.navigation.name);
        let mut probes: Vec<_> = hidden(self.set, self.seen).map(|key| Probe::status(path(key), 404)).collect();
        // The rows that lead to something hidden come first.
        let mut starts = Vec::from_iter(&self.links);
        starts.sort_by_key(|(key, beyond)| self.navigation.links[*key].len() == beyond.len());
        for (key, beyond) in starts.into_iter().take(BY_KEY) {
            let path = path(key);
            if !self.navigation.is_many {
                let status = if beyond.is_empty() { 204 } else { 200 };
                probes.extend([Probe::status(format!("{path}/$ref"), status), Probe::status(path, status)]);
                continue;
            }
            let linked = self.navigation.links[key].iter().map(|row| key_of(&self.target.key, row));
            let unseen = linked.filter(|key| !beyond.contains(key)).take(1);
            probes.extend(unseen.map(|key| Probe::status(format!("{path}({key})"), 404)));
            probes.push(Probe::number(format!("{path}/$count"), "", beyond.len()));
            probes.push(Probe::rows(path, self.target, beyond));
        }
        probes
    }

    fn by_expansion(&self) -> Vec<Probe> {
        let (near, far, name) = (self.set.key.clone(), self.target.key.clone(), self.navigation.name.clone());
        let url = format!("{}?$select={}&$expand={name}($select={})", self.set.name, near.join(","), far.join(","));
        let read = move |body: &Value| {
            listed(&body["value"]).iter().map(|row| (key_of(&near, row), sorted_keys(&far, &row[&name]))).collect()
        };
        vec![Probe::new(url, json!(self.links), read)]
    }

    /// `query` should keep the rows that lead to a number of seen rows that `keeps` accepts.
    fn keeping(&self, query: String, keeps: fn(usize) -> bool) -> Probe {
        let kept = self.links.iter().filter(|(_, beyond)| keeps(beyond.len())).map(|(key, _)| key);
        Probe::rows(format!("{}?$select={}&{query}", self.set.name, self.set.key.join(",")), self.set, kept)
    }

    /// `term` should put the rows in the order of `rank`, which is given the seen rows that a row leads to.
    fn ordering(&self, term: &str, rank: impl Fn(&BTreeSet<String>) -> Option<i64>) -> Probe {
        let ranks: BTreeMap<_, _> = self.links.iter().map(|(key, beyond)| (key.clone(), rank(beyond))).collect();
        let (key, mut expected) = (self.set.key.clone(), Vec::from_iter(ranks.values().copied()));
        expected.sort();
        let url = format!("{}?$select={}&$orderby={term}", self.set.name, key.join(","));
        Probe::new(url, json!(expected), move |body| {
            listed(&body["value"]).iter().map(|row| json!(ranks.get(&key_of(&key, row)))).collect()
        })
    }

    fn through_many(&self) -> Vec<Probe> {
        let (name, far) = (&self.navigation.name, &self.target.key[0]);
        vec![
            self.keeping(format!("$filter={name}/any()"), |count| count > 0),
            self.keeping(format!("$filter={name}/any(x:x/{far} ne null or true)"), |count| count > 0),
            self.keeping(format!("$filter={name}/all(x:x/{far} eq null)"), |count| count == 0),
            self.keeping(format!("$apply=filter({name}/$count eq 1)"), |count| count == 1),
            self.ordering(&format!("{name}/$count"), |beyond| Some(beyond.len() as i64)),
        ]
    }

    fn through_one(&self) -> Vec<Probe> {
        let (name, far) = (&self.navigation.name, &self.target.key[0]);
        let value = |beyond: &BTreeSet<String>| beyond.first().and_then(|key| self.target.rows[key][far].as_i64());
        let distinct = self.links.values().map(value).collect::<BTreeSet<_>>();
        let grouped = format!("{}/$count?$apply=groupby(({name}/{far}))", self.set.name);
        vec![
            self.keeping(format!("$filter={name} eq null"), |count| count == 0),
            self.keeping(format!("$filter={name}/{far} ne null"), |count| count == 1),
            self.ordering(&format!("{name}/{far}"), value),
            Probe::number(grouped, "", distinct.len()),
        ]
    }
}

/// Queries with no worked-out reply. Whatever they give must not depend on hidden rows.
pub fn open_questions(model: &Model) -> Vec<String> {
    let mut urls = Vec::new();
    for set in model.0.values() {
        let name = &set.name;
        urls.extend(["$expand=*", "$format=csv"].map(|query| format!("{name}?{query}")));
        for navigation in &set.navigations {
            let (link, target) = (&navigation.name, &model.0[&navigation.target]);
            urls.push(format!("/deliveryodata/{}/{name}?$expand={link}&$inlinecount=allpages", crate::harness::TENANT));
            urls.push(format!("{name}?$expand={link}/$ref"));
            urls.push(format!("{name}?$apply=aggregate({link}/{} with countdistinct as N)", target.key[0]));
            // A division by zero would tell that a hidden row has this value.
            let numbers = target.properties.iter().filter(|(_, kind)| kind.starts_with("Edm.Int"));
            let prefix = if navigation.is_many { "x" } else { link };
            let divisions = numbers.map(|(number, _)| format!("1 div ({prefix}/{number} sub {TELLTALE}) eq 7"));
            let divisions = divisions.collect::<Vec<_>>().join(" or ");
            if navigation.is_many {
                urls.push(format!("{name}?$filter={link}/any(x:{divisions})"));
                urls.push(format!("{name}?$expand={link}($count=true;$search={WORD};$top=1)"));
            } else {
                urls.push(format!("{name}?$filter={divisions}"));
                let all = target.properties.iter().map(|(property, _)| format!("{link}/{property}"));
                urls.push(format!("{name}?$apply=groupby(({}))", all.collect::<Vec<_>>().join(",")));
            }
        }
        let numbers = set.properties.iter().filter(|(_, kind)| kind.starts_with("Edm.Int"));
        urls.extend(numbers.map(|(number, _)| format!("{name}?$filter=1 div ({number} sub {TELLTALE}) eq 7")));
    }
    urls
}

/// A number that hidden rows have only after they have changed.
pub const TELLTALE: i64 = 77;
