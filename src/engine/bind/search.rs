//! `$search`: whole words and phrases, whatever their case and accents.

use super::binder::{Binder, Entity, RowShape};
use super::term::{Kind, Term};
use crate::base::{Code, Result};
use crate::engine::model::{Navigation, Type};
use crate::engine::routines::text;
use crate::engine::syntax::Search;
use crate::store::words;

/// The index is opened once for each word of a phrase.
const COST_OF_WORD: u32 = 20;

impl Binder<'_> {
    pub fn search(&mut self, search: &Search, shape: &RowShape) -> Result<Term> {
        let mut each = |parts: &[Search]| parts.iter().map(|part| self.search(part, shape)).collect::<Result<_>>();
        match search {
            Search::And(parts) => each(parts).map(Term::all),
            Search::Or(parts) => each(parts).map(Term::any),
            Search::Not(part) => Ok(self.search(part, shape)?.negated()),
            Search::Words(text) => {
                let phrase = words::fold(text);
                let (length, most) = (phrase.matches(' ').count(), self.context.limits.phrase_words);
                if length > most {
                    let problem = format!("A phrase to search for may have {most} words, and this one has {length}.");
                    return Err(Code::TooComplex.because(problem).about("$search"));
                }
                let found = match &shape.entity {
                    _ if phrase.is_empty() => Term::truth(false),
                    Some(entity) => self.entity_has(entity, &phrase, self.frames.len() == 1)?,
                    None => {
                        let texts = shape.members.iter().filter(|member| member.term.ty == Type::String);
                        Term::any(texts.map(|member| text_has(member.term.clone(), &phrase)).collect::<Result<_>>()?)
                    }
                };
                self.spend(found.measure.size + COST_OF_WORD * length.max(1) as u32)?;
                Ok(found.definitely())
            }
        }
    }

    /// The full-text index `leads` only the outermost query. A subquery runs once for each row, and would
    /// go through every match each time.
    fn entity_has(&mut self, entity: &Entity, phrase: &str, leads: bool) -> Result<Term> {
        let set = entity.set;
        let mut places = Vec::new();
        for index in set.searched_columns() {
            places.push(text_has(self.column(entity, index)?, phrase)?);
        }
        if let Some(media) = set.media {
            let blob = self.column(entity, media.blob)?;
            let blob = if leads { blob } else { Term::new(Kind::Unindexed(Box::new(blob)), Type::Int64, true) };
            places.push(Term::new(Kind::HasPhrase(Box::new(blob), phrase.to_owned()), Type::Boolean, true));
        }
        if let Some(navigation) = set.searched_navigation {
            places.push(self.related_has(entity, set.navigation(navigation), phrase, leads)?);
        }
        Ok(Term::any(places))
    }

    fn related_has(&mut self, entity: &Entity, navigation: &Navigation, phrase: &str, leads: bool) -> Result<Term> {
        let link = self.link(entity, navigation)?;
        let related = self.open_linked(navigation.target(), if leads { Vec::new() } else { link.clone() })?;
        let found = self.entity_has(&related, phrase, leads)?;
        self.frame().require(found);
        if !leads {
            return Ok(Term::test(Kind::Exists(Box::new(self.close()))));
        }
        let (far, near): (Vec<usize>, Vec<Term>) = link.into_iter().unzip();
        for index in far {
            let column = self.column(&related, index)?;
            self.frame().append(column);
        }
        Ok(Term::new(Kind::Among(near, Box::new(self.close())), Type::Boolean, true))
    }
}

fn text_has(text: Term, phrase: &str) -> Result<Term> {
    Term::call(&text::HAS_PHRASE, vec![text, Term::value(phrase, Type::String)], Type::Boolean)
}
