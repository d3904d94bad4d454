//! Reads the files of `grammar/` and makes random sentences from them.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, hex_digit1, line_ending, multispace0, not_line_ending, space1, usize as count};
use nom::combinator::{all_consuming, opt, recognize};
use nom::multi::{many0, many1, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use crate::engine::Version;

const FILES: [&str; 3] = [
    include_str!("../../../../grammar/v4.abnf"),
    include_str!("../../../../grammar/v3.abnf"),
    include_str!("../../../../grammar/v2.abnf"),
];

type Text = &'static str;

enum Node {
    Rule(Text),
    Exact(Text),
    AnyCase(Text),
    Range(char, char),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat(usize, usize, Box<Node>),
}

fn comment(input: Text) -> IResult<Text, Text> {
    preceded(char(';'), not_line_ending).parse(input)
}

/// Space inside a rule, which goes on over indented lines.
fn gap(input: Text) -> IResult<Text, ()> {
    many0(alt((space1, comment, recognize((line_ending, space1))))).map(drop).parse(input)
}

fn name(input: Text) -> IResult<Text, Text> {
    take_while1(|c: char| c.is_ascii_alphanumeric() || c == '-').parse(input)
}

fn element(input: Text) -> IResult<Text, Node> {
    let text = || delimited(char('"'), take_till(|c| c == '"'), char('"'));
    let code = || hex_digit1.map_opt(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?));
    alt((
        name.map(Node::Rule),
        text().map(Node::AnyCase),
        preceded(tag("%s"), text()).map(Node::Exact),
        (tag("%x"), code(), opt(preceded(char('-'), code())))
            .map(|(_, low, high)| Node::Range(low, high.unwrap_or(low))),
        delimited(char('('), choice, char(')')),
        delimited(char('['), choice, char(']')).map(|node| Node::Repeat(0, 1, Box::new(node))),
    ))
    .parse(input)
}

fn choice(input: Text) -> IResult<Text, Node> {
    let range =
        (opt(count), char('*'), opt(count)).map(|(low, _, high)| (low.unwrap_or(0), high.unwrap_or(usize::MAX)));
    let repeated = (opt(range.or(count.map(|times| (times, times)))), element).map(|(times, node)| match times {
        Some((low, high)) => Node::Repeat(low, high, Box::new(node)),
        None => node,
    });
    separated_list1(char('/'), many1(delimited(gap, repeated, gap)).map(Node::Sequence)).map(Node::Choice).parse(input)
}

fn rules(file: Text) -> Vec<(Text, Node)> {
    let blank = || (multispace0, many0((comment, multispace0)));
    let rule = (terminated(name, (gap, char('='))), terminated(choice, blank()));
    all_consuming(preceded(blank(), many1(rule))).parse(file).expect("valid ABNF").1
}

pub struct Grammar {
    rules: BTreeMap<Text, Node>,
    /// For each rule, the fewest levels of rules that a sentence of it needs.
    heights: BTreeMap<Text, usize>,
    /// The rules of this version's own file.
    pub own: Vec<Text>,
}

impl Grammar {
    pub fn of(version: Version) -> Self {
        let mut grammar = Self { rules: BTreeMap::new(), heights: BTreeMap::new(), own: Vec::new() };
        for file in &FILES[..=usize::from(version < Version::V4) + usize::from(version < Version::V3)] {
            let rules = rules(file);
            grammar.own = rules.iter().map(|(name, _)| *name).collect();
            assert_eq!(grammar.own.iter().collect::<BTreeSet<_>>().len(), rules.len(), "a rule is defined twice");
            grammar.rules.extend(rules);
        }
        loop {
            let known = grammar.rules.iter().filter_map(|(name, node)| Some((*name, grammar.height(node)? + 1)));
            let heights = known.collect();
            if heights == grammar.heights {
                return grammar;
            }
            grammar.heights = heights;
        }
    }

    fn height(&self, node: &Node) -> Option<usize> {
        match node {
            Node::Rule(name) => self.heights.get(name).copied(),
            Node::Sequence(nodes) => nodes.iter().try_fold(0, |most, node| Some(most.max(self.height(node)?))),
            Node::Choice(nodes) => nodes.iter().filter_map(|node| self.height(node)).min(),
            Node::Repeat(1.., _, node) => self.height(node),
            _ => Some(0),
        }
    }

    /// Panics on a rule that is used and not defined.
    pub fn reachable(&self, starts: &[Text]) -> BTreeSet<Text> {
        let mut reached: BTreeSet<_> = starts.iter().copied().collect();
        let mut pending: Vec<_> = starts.iter().map(|name| &self.rules[name]).collect();
        while let Some(node) = pending.pop() {
            match node {
                Node::Rule(name) if reached.insert(name) => {
                    pending.push(self.rules.get(name).unwrap_or_else(|| panic!("{name} is undefined")));
                }
                Node::Sequence(nodes) | Node::Choice(nodes) => pending.extend(nodes),
                Node::Repeat(_, _, node) => pending.push(node),
                _ => {}
            }
        }
        reached
    }

    /// A sentence of `start`, percent-encoded but for the delimiters at which a URL is split.
    pub fn sentence(&self, start: Text, rng: &mut Rng, used: &mut BTreeSet<Text>) -> String {
        let mut writer = Writer { grammar: self, rng, used, text: String::new() };
        writer.write(&Node::Rule(start), start, 0);
        writer.text
    }
}

struct Writer<'a> {
    grammar: &'a Grammar,
    rng: &'a mut Rng,
    used: &'a mut BTreeSet<Text>,
    text: String,
}

impl Writer<'_> {
    fn write(&mut self, node: &Node, rule: Text, depth: usize) {
        let must_end = depth > 40 || self.text.len() > 300;
        match node {
            Node::Rule(name) => {
                self.used.insert(name);
                self.write(&self.grammar.rules[name], name, depth + 1);
            }
            Node::Exact(text) => text.chars().for_each(|c| self.push(c, rule)),
            Node::AnyCase(text) if self.rng.u8(..4) == 0 => {
                text.to_uppercase().chars().for_each(|c| self.push(c, rule))
            }
            Node::AnyCase(text) => text.chars().for_each(|c| self.push(c, rule)),
            Node::Range(low, high) => {
                let high = if self.rng.bool() { *high } else { '~'.clamp(*low, *high) };
                let c = self.rng.char(*low..=high);
                self.push(c, rule);
            }
            Node::Sequence(nodes) => nodes.iter().for_each(|node| self.write(node, rule, depth)),
            Node::Choice(nodes) if must_end => {
                self.write(nodes.iter().min_by_key(|node| self.grammar.height(node)).unwrap(), rule, depth);
            }
            Node::Choice(nodes) => {
                let node = self.rng.choice(nodes).unwrap();
                self.write(node, rule, depth);
            }
            Node::Repeat(low, high, node) => {
                // Near the top, optional parts are likelier, or most sentences would be empty.
                let odds = if depth < 5 { 2 } else { 6 };
                let mut times = *low;
                while times < *high && !must_end && self.rng.u8(..odds) == 0 {
                    times += 1;
                }
                (0..times).for_each(|_| self.write(node, rule, depth));
            }
        }
    }

    fn push(&mut self, c: char, rule: Text) {
        let is_data = match c {
            '/' => !matches!(rule, "resource-path" | "ending"),
            '&' => rule != "query",
            _ => matches!(c, '%' | '+'),
        };
        if is_data {
            self.text += &format!("%{:02X}", c as u32);
        } else {
            self.text.push(c);
        }
    }
}
