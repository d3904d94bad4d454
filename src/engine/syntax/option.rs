//! The system query options: their names, where each may stand, and their values.

use nom::Parser;
use nom::character::complete::{char, digit1};
use nom::combinator::opt;

use super::reader::Reader;
use super::token::{Failure, Parsed, identifier, mark, prefixed};
use super::{Expr, Levels, Options};
use crate::base::{Code, excerpt, suggestion};
use crate::engine::Version;

macro_rules! system_options {
    ($($option:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub(super) enum SystemOption { $($option,)* }

        impl SystemOption {
            const ALL: &[Self] = &[$(Self::$option,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$option => $name,)* }
            }
        }
    };
}

system_options! {
    Filter = "$filter",
    Top = "$top",
    Select = "$select",
    Expand = "$expand",
    OrderBy = "$orderby",
    Skip = "$skip",
    Count = "$count",
    InlineCount = "$inlinecount",
    SkipToken = "$skiptoken",
    Format = "$format",
    Search = "$search",
    Compute = "$compute",
    Apply = "$apply",
    Levels = "$levels",
    Id = "$id",
    SchemaVersion = "$schemaversion",
    DeltaToken = "$deltatoken",
    Index = "$index",
}

/// Where a list of options stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Request,
    Expand,
    Select,
    /// After `/$ref`.
    References,
    /// After `/$count`.
    Count,
    /// After the `*` of `$expand`.
    Star,
}

impl SystemOption {
    /// The option that `name` sets in this version.
    pub fn named(name: &str, version: Version) -> Option<Self> {
        let bare = name.strip_prefix('$').unwrap_or(name);
        Self::ALL.iter().copied().find(|option| {
            let is_spelt = if version.is_legacy() {
                name == option.name()
            } else {
                bare.eq_ignore_ascii_case(&option.name()[1..])
            };
            is_spelt && option.is_in(version)
        })
    }

    fn is_in(self, version: Version) -> bool {
        match self {
            Self::Filter | Self::OrderBy | Self::Skip | Self::Top | Self::Select | Self::Expand => true,
            Self::SkipToken | Self::Format => true,
            Self::InlineCount => version.is_legacy(),
            _ => !version.is_legacy(),
        }
    }

    fn may_stand(self, place: Place) -> bool {
        use Place::{Expand, References, Request, Select, Star};
        match self {
            Self::Filter | Self::Search => place != Star,
            Self::OrderBy | Self::Skip | Self::Top | Self::Count => {
                matches!(place, Request | Expand | Select | References)
            }
            Self::Select | Self::Expand | Self::Compute => matches!(place, Request | Expand | Select),
            Self::Apply => matches!(place, Request | Expand),
            Self::Levels => matches!(place, Request | Expand | Star),
            _ => place == Request,
        }
    }

    /// Says why `name` is no option at `place`.
    #[cold]
    pub fn complaint(name: &str, place: Place, version: Version) -> String {
        let usable = || Self::ALL.iter().filter(|it| it.is_in(version) && it.may_stand(place)).map(|it| it.name());
        let hint = match Self::ALL.iter().find(|option| option.name() == name && !option.is_in(version)) {
            Some(Self::InlineCount) => "Write $count=true.",
            Some(Self::Count) => "Write $inlinecount=allpages.",
            Some(_) => "It needs OData 4.0.",
            None if Self::named(name, version).is_some() => {
                return format!(
                    "Expected one of {} here, but found '{name}'.",
                    usable().collect::<Vec<_>>().join(", ")
                );
            }
            None => {
                let nearest = suggestion(name, usable());
                return format!("Expected a system query option, but found '{}'.{nearest}", excerpt(name));
            }
        };
        format!("{name} is not part of OData {}. {hint}", version.number())
    }
}

/// The options that a list has set so far.
#[derive(Default)]
pub(super) struct Seen(u32);

impl Seen {
    pub fn is_repeat(&mut self, option: SystemOption) -> bool {
        let before = self.0;
        self.0 |= 1 << option as u32;
        self.0 == before
    }
}

pub(super) fn repeated(name: &str) -> String {
    format!("{} is given more than once.", excerpt(name))
}

/// The complaint about an alias that has two values, if one has.
pub(super) fn repeated_alias(aliases: &[(String, Expr)]) -> Option<String> {
    let mut names: Vec<&str> = aliases.iter().map(|(name, _)| name.as_str()).collect();
    names.sort_unstable();
    names.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| repeated(&format!("@{}", pair[0])))
}

impl<'a> Reader<'a> {
    /// The options in brackets, if a bracket comes next.
    pub fn nested_options(&self, input: &'a str, place: Place) -> Parsed<'a, Option<Box<Options>>> {
        if !input.starts_with('(') {
            return Ok((input, None));
        }
        if self.version.is_legacy() {
            return Err(self.wrong_version(
                input,
                "An option in brackets",
                "Write paths, as in $expand=A/B&$select=A/C.",
            ));
        }
        let (mut options, mut seen) = (Box::<Options>::default(), Seen::default());
        let (rest, ()) = self.bracketed(input, |mut input| {
            loop {
                let (rest, ()) = self.nested_option(input, place, &mut options, &mut seen)?;
                match mark(';')(rest) {
                    Ok((next, ())) => input = next,
                    Err(_) => return Ok((rest, ())),
                }
            }
        })?;
        match repeated_alias(&options.aliases) {
            Some(message) => Err(self.refuse_as(Code::InvalidQuery, self.span(input), message)),
            None => Ok((rest, Some(options))),
        }
    }

    fn nested_option(&self, input: &'a str, place: Place, options: &mut Options, seen: &mut Seen) -> Parsed<'a, ()> {
        let (rest, name) = prefixed.or(identifier).parse(input).map_err(|_| self.expected(input, "a query option"))?;
        if let Some(alias) = name.strip_prefix('@').filter(|_| matches!(place, Place::Expand | Place::Select)) {
            let (rest, value) = self.expression(self.mark(rest, '=')?.0)?;
            options.aliases.push((alias.to_owned(), value));
            return Ok((rest, ()));
        }
        let option = self.option_at(input, name, place, seen)?;
        self.option_value(self.mark(rest, '=')?.0, option, place, options)
    }

    fn option_at(&self, input: &str, name: &str, place: Place, seen: &mut Seen) -> Result<SystemOption, Failure> {
        match SystemOption::named(name, self.version).filter(|option| option.may_stand(place)) {
            Some(option) if seen.is_repeat(option) => {
                Err(self.refuse_as(Code::InvalidQuery, self.span(input), repeated(option.name())))
            }
            Some(option) => Ok(option),
            None => Err(self.refuse(input, SystemOption::complaint(name, place, self.version))),
        }
    }

    /// Parses the value of `option` into `options`.
    pub fn option_value(
        &self,
        input: &'a str,
        option: SystemOption,
        place: Place,
        options: &mut Options,
    ) -> Parsed<'a, ()> {
        match option {
            SystemOption::Filter => store(self.expression(input), &mut options.filter),
            SystemOption::Search => store(self.search(input, place != Place::Request), &mut options.search),
            SystemOption::OrderBy => store(self.order_by(input), &mut options.order_by),
            SystemOption::Skip => store(self.count(input), &mut options.skip),
            SystemOption::Top => store(self.count(input), &mut options.top),
            SystemOption::Count => store(self.switch(input, "true", "false"), &mut options.count),
            SystemOption::InlineCount => store(self.switch(input, "allpages", "none"), &mut options.count),
            SystemOption::Select => store(self.list(input, |input| self.select(input)), &mut options.select),
            SystemOption::Expand => store(self.list(input, |input| self.expand(input)), &mut options.expand),
            SystemOption::Compute => store(self.compute(input), &mut options.compute),
            SystemOption::Apply => store(self.transformations(input), &mut options.apply),
            SystemOption::Levels => store(self.levels(input), &mut options.levels),
            SystemOption::SkipToken => store(self.opaque(input), &mut options.skip_token),
            SystemOption::Format => store(self.opaque(input), &mut options.format),
            SystemOption::Id => store(self.opaque(input), &mut options.id),
            SystemOption::SchemaVersion => store(self.opaque(input), &mut options.schema_version),
            SystemOption::DeltaToken | SystemOption::Index => {
                options.unsupported.push(self.unsupported(input, option.name()));
                if option == SystemOption::Index { self.index(input) } else { self.opaque(input).map(|_| ("", ())) }
            }
        }
    }

    fn switch(&self, input: &'a str, on: &str, off: &str) -> Parsed<'a, bool> {
        let choice = |word, value| self.keyword(input, word).map(|rest| (rest, value));
        choice(on, true)
            .or_else(|| choice(off, false))
            .ok_or_else(|| self.expected(input, &format!("'{on}' or '{off}'")))
    }

    fn levels(&self, input: &'a str) -> Parsed<'a, Levels> {
        match self.keyword(input, "max") {
            Some(rest) => Ok((rest, Levels::Max)),
            None if matches!(input.as_bytes(), [b'1'..=b'9', ..]) => {
                self.count(input).map(|(rest, levels)| (rest, Levels::Exactly(levels)))
            }
            None => Err(self.expected(input, "'max' or a number from 1")),
        }
    }

    fn index(&self, input: &'a str) -> Parsed<'a, ()> {
        let parsed: Parsed<'a, _> = (opt(char('-')), digit1).map(drop).parse(input);
        parsed.map_err(|_| self.expected(input, "a whole number"))
    }

    fn opaque(&self, input: &'a str) -> Parsed<'a, String> {
        if input.is_empty() { Err(self.expected(input, "a value")) } else { Ok(("", input.to_owned())) }
    }
}

fn store<'a, T>(parsed: Parsed<'a, T>, field: &mut impl From<T>) -> Parsed<'a, ()> {
    parsed.map(|(rest, value)| (rest, *field = value.into()))
}
