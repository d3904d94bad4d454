//! `$search`: whole words and phrases, whatever their case and accents.

use super::binder::{Binder, Entity, Shape};
use super::term::{Kind, Term};
use crate::odata::error::Result;
use crate::odata::model::Type;
use crate::odata::routines::text;
use crate::odata::syntax::Search;
use crate::store::words;

impl Binder<'_> {
    pub fn search(&mut self, search: &Search, shape: &Shape) -> Result<Term> {
        let mut each = |parts: &[Search]| parts.iter().map(|part| self.search(part, shape)).collect::<Result<_>>();
        match search {
            Search::And(parts) => each(parts).map(Term::all),
            Search::Or(parts) => each(parts).map(Term::any),
            Search::Not(part) => Ok(self.search(part, shape)?.negated()),
            Search::Words(text) => {
                let phrase = words::fold(text);
                let found = match &shape.entity {
                    _ if phrase.is_empty() => Term::truth(false),
                    Some(entity) => self.entity_has(entity, &phrase)?,
                    None => {
                        let texts = shape.members.iter().filter(|member| member.term.ty == Type::String);
                        Term::any(texts.map(|member| text_has(member.term.clone(), &phrase)).collect::<Result<_>>()?)
                    }
                };
                self.spend(found.measure.size + 20)?;
                Ok(found.definitely())
            }
        }
    }

    fn entity_has(&mut self, entity: &Entity, phrase: &str) -> Result<Term> {
        let set = entity.set;
        let mut places = Vec::new();
        for index in &set.searched_columns {
            places.push(text_has(self.column(entity, *index)?, phrase)?);
        }
        if let Some(media) = set.media {
            let blob = self.column(entity, media.blob)?;
            places.push(Term::new(Kind::HasPhrase(Box::new(blob), phrase.to_owned()), Type::Boolean, true));
        }
        if let Some(navigation) = set.searched_navigation.map(|name| set.navigation(name)) {
            let link = self.link(entity, navigation)?;
            let related = self.open_linked(navigation.target(), link)?;
            let found = self.entity_has(&related, phrase)?;
            self.frame().require(found);
            places.push(Term::test(Kind::Exists(Box::new(self.close()))));
        }
        Ok(Term::any(places))
    }
}

fn text_has(text: Term, phrase: &str) -> Result<Term> {
    Term::call(&text::HAS_PHRASE, vec![text, Term::value(phrase, Type::String)], Type::Boolean)
}
