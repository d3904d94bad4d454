//! JSON arrays and objects in a URL, whose values may be any expression.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::character::complete::{anychar, char, none_of};
use nom::combinator::map_opt;
use nom::multi::fold_many0;
use nom::sequence::preceded;

use super::reader::Reader;
use super::token::Parsed;
use super::{Expr, ExprKind, Literal};

impl<'a> Reader<'a> {
    pub fn json(&self, input: &'a str) -> Parsed<'a, ExprKind> {
        if input.starts_with('[') {
            let items = |input| self.optional_list(input, |input| self.json_value(input));
            return self.enclosed(input, ['[', ']'], items).map(|(rest, items)| (rest, ExprKind::List(items)));
        }
        let member = |input| {
            let (rest, _) = self.json_string(input)?;
            self.json_value(self.mark(rest, ':')?.0)
        };
        let (rest, _) = self.enclosed(input, ['{', '}'], |input| self.optional_list(input, member))?;
        Ok((rest, ExprKind::Unsupported(self.unsupported(input, "A JSON object in a URL"))))
    }

    fn json_value(&self, input: &'a str) -> Parsed<'a, Expr> {
        if !input.starts_with('"') {
            return self.expression(input);
        }
        let (rest, text) = self.json_string(input)?;
        Ok((rest, Expr { kind: ExprKind::Literal(Literal::String(text)), span: self.span(input) }))
    }

    fn json_string(&self, input: &'a str) -> Parsed<'a, String> {
        let inside = input.strip_prefix('"').ok_or_else(|| self.expected(input, "a name in double quotes"))?;
        let push = |mut text: String, c| {
            text.push(c);
            text
        };
        let (rest, text) = fold_many0(alt((none_of("\"\\"), escape)), String::new, push).parse(inside)?;
        let rest =
            rest.strip_prefix('"').ok_or_else(|| self.expected(rest, "a JSON escape or a closing double quote"))?;
        Ok((rest, text))
    }
}

fn escape(input: &str) -> Parsed<'_, char> {
    let single = map_opt(code_unit, |unit| char::from_u32(unit.into()));
    let pair = map_opt((code_unit, code_unit), |(high, low)| char::decode_utf16([high, low]).next()?.ok());
    let short = map_opt(preceded(char('\\'), anychar), |c| match c {
        '"' | '\\' | '/' => Some(c),
        'b' => Some('\u{8}'),
        'f' => Some('\u{c}'),
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        _ => None,
    });
    alt((short, single, pair)).parse(input)
}

fn code_unit(input: &str) -> Parsed<'_, u16> {
    let hex = take_while_m_n(4, 4, |c: char| c.is_ascii_hexdigit());
    map_opt(preceded(tag("\\u"), hex), |hex| u16::from_str_radix(hex, 16).ok()).parse(input)
}
