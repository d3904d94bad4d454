//! Writes a tree as canonical v4 text, which parses back to the same tree.
//!
//! An unsupported node has lost its parts, so it is written as some other syntax that is unsupported too.

mod expression;
mod literal;
mod options;

use std::fmt::{self, Display};

use super::Name;

/// An annotation, which is unsupported wherever a property may stand.
const UNSUPPORTED_MEMBER: &str = "@Not.Implemented";

fn joined<T: Display>(items: impl IntoIterator<Item = T> + Clone, separator: &str) -> impl Display {
    fmt::from_fn(move |f| {
        for (index, item) in items.clone().into_iter().enumerate() {
            write!(f, "{}{item}", if index == 0 { "" } else { separator })?;
        }
        Ok(())
    })
}

fn bracketed_if(is_needed: bool, inner: impl Display) -> impl Display {
    fmt::from_fn(move |f| if is_needed { write!(f, "({inner})") } else { inner.fmt(f) })
}

fn path(names: &[Name]) -> impl Display {
    joined(names.iter().map(|name| &name.text), "/")
}

fn quoted(text: &str) -> impl Display {
    fmt::from_fn(move |f| write!(f, "'{}'", joined(text.split('\''), "''")))
}
