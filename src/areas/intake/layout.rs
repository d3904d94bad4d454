//! What each column of a sheet is for: first what the flags say, and then what the headings suggest.

use std::collections::HashMap;

use csv::StringRecord;

use super::error::invalid;
use super::headings::{self, is_among, numbered};
use super::options::Options;
use super::text::{folded, normalise};
use crate::base::{Result, excerpt, suggestion};
use crate::sheets::plain_name;

/// Columns go by their places, from 0.
#[derive(Default)]
pub struct Layout {
    pub headings: Vec<String>,
    /// The headings as `plain_name` spells them.
    plain: Vec<String>,
    /// What each column was taken for, in words.
    roles: Vec<Option<&'static str>>,
    pub participant: Vec<usize>,
    /// Other names and addresses of the participant.
    pub details: Vec<usize>,
    pub first_name: Option<usize>,
    pub last_name: Option<usize>,
    pub group: Option<usize>,
    pub assessment: Option<usize>,
    pub started: Option<usize>,
    pub finished: Option<usize>,
    /// Only with a row per answer.
    pub question: Option<usize>,
    pub answers: Vec<AnswerColumn>,
    /// These must be empty, or their answers would be lost.
    pub unheaded: Vec<usize>,
}

pub struct AnswerColumn {
    pub place: usize,
    pub prompt: Option<usize>,
    /// Moodle writes a dash where there is no response.
    pub dash_is_empty: bool,
}

const IGNORED: &str = "ignored";

impl Layout {
    pub fn new(header: &StringRecord, options: &Options) -> Result<Self> {
        let headings: Vec<_> = header.iter().map(normalise).collect();
        let plain = headings.iter().map(|heading| plain_name(heading)).collect();
        let mut layout = Self { headings, plain, roles: vec![None; header.len()], ..Self::default() };
        layout.take_named("--ignore", &options.ignore, IGNORED)?;
        layout.participant = layout.take_named("--participant", &options.participant, "participant")?;
        layout.group = layout.take_one("--group", &options.group, "group")?;
        layout.finished = layout.take_one("--time", &options.time, "time finished")?;
        layout.question = layout.take_one("--question", &options.question, "question")?;
        let answer = layout.take_one("--answer", &options.answer, "answer")?;
        let questions = layout.take_named("--questions", &options.questions, "question")?;

        layout.guess_person()?;
        layout.group = layout.or_guess(layout.group, headings::GROUP, "group")?;
        layout.finished = layout.or_guess(layout.finished, headings::FINISHED, "time finished")?;
        layout.started = layout.guess(headings::STARTED, "time started")?;
        layout.assessment = layout.guess(headings::ASSESSMENT, "assessment")?;
        if !questions.is_empty() {
            layout.set_questions(questions)?;
        } else if !layout.guess_row_per_answer(answer)? {
            layout.guess_questions()?;
        }
        Ok(layout)
    }

    /// Each heading, and what its column was taken for.
    pub fn roles(&self) -> Vec<(String, &'static str)> {
        let roles = self.headings.iter().zip(&self.roles);
        let shown = roles.filter(|(heading, role)| !heading.is_empty() || role.is_some());
        shown.map(|(heading, role)| (heading.clone(), role.unwrap_or(IGNORED))).collect()
    }

    fn guess_person(&mut self) -> Result<()> {
        if self.participant.is_empty() {
            let identity = self.guess(headings::IDENTITY, "participant")?;
            self.participant = Vec::from_iter(self.or_guess(identity, headings::FULL_NAME, "participant")?);
        }
        let role = |detail| if self.participant.is_empty() { "participant" } else { detail };
        let (first, last) = (role("first name"), role("last name"));
        self.first_name = self.guess(headings::FIRST_NAME, first)?;
        self.last_name = self.guess(headings::LAST_NAME, last)?;
        if self.participant.is_empty() {
            self.participant = self.first_name.into_iter().chain(self.last_name).collect();
        }
        if self.participant.is_empty() {
            let unclear = "No heading says who answered. Name the column with --participant.";
            self.participant = vec![self.guess(headings::SERIAL, "participant")?.ok_or_else(|| self.unclear(unclear))?];
        }
        self.details = self.free(|plain| is_among(headings::IDENTITY, plain) || is_among(headings::FULL_NAME, plain));
        self.details.iter().for_each(|place| self.roles[*place] = Some("participant's details"));
        Ok(())
    }

    /// Returns whether the sheet has that shape.
    fn guess_row_per_answer(&mut self, answer: Option<usize>) -> Result<bool> {
        self.question = self.or_guess(self.question, headings::QUESTION, "question")?;
        let mut answer = self.or_guess(answer, headings::ANSWER, "answer")?;
        if self.question.is_some() {
            answer = self.or_guess(answer, headings::LIKELY_ANSWER, "answer")?;
        }
        let (lacking, flag) = match (self.question, answer) {
            (None, None) => return Ok(false),
            (Some(_), Some(place)) => {
                let prompt = self.guess(headings::PROMPT, "prompt")?;
                self.answers.push(AnswerColumn { place, prompt, dash_is_empty: false });
                return Ok(true);
            }
            (Some(_), None) => ("holds the answers", "--answer"),
            (None, Some(_)) => ("names the questions", "--question"),
        };
        Err(self.unclear(&format!(
            "No heading says which column {lacking}. Name it with {flag} or, if each question has a column of its \
             own, list those with --questions."
        )))
    }

    fn guess_questions(&mut self) -> Result<()> {
        let prompts: Vec<_> = self.plain.iter().filter_map(|plain| self.prompt_of(plain)).collect();
        let mut free = self.free(|_| true);
        free.retain(|place| !prompts.contains(place) && !headings::is_known(&self.headings[*place]));
        let questions: Vec<_>;
        (self.unheaded, questions) = free.into_iter().partition(|place| self.headings[*place].is_empty());
        if questions.is_empty() {
            return Err(self.unclear("No column looks like a question. List those that are with --questions."));
        }
        self.set_questions(questions)
    }

    fn set_questions(&mut self, places: Vec<usize>) -> Result<()> {
        let mut seen = HashMap::new();
        for place in places {
            let heading = &self.headings[place];
            let number = place + 1;
            if heading.is_empty() {
                return Err(invalid(format!("Column {number} needs a heading, which will name its question.")));
            }
            if let Some(first) = seen.insert(folded(heading), number) {
                return Err(invalid(format!(
                    "Columns {first} and {number} are both headed '{}'. Rename one, or give --ignore {number}.",
                    excerpt(heading)
                )));
            }
            let plain = plain_name(heading);
            let prompt = self.prompt_of(&plain);
            prompt.into_iter().for_each(|place| self.roles[place] = Some("prompt"));
            self.roles[place] = Some("question");
            self.answers.push(AnswerColumn { place, prompt, dash_is_empty: numbered(&plain, "response").is_some() });
        }
        Ok(())
    }

    /// Moodle's `Question 3` holds what `Response 3` answers.
    fn prompt_of(&self, plain: &str) -> Option<usize> {
        let number = numbered(plain, "response")?;
        self.free(|other| numbered(other, "question") == Some(number)).first().copied()
    }

    fn free(&self, fits: impl Fn(&str) -> bool) -> Vec<usize> {
        let is_fit = |place: &usize| self.roles[*place].is_none() && fits(&self.plain[*place]);
        (0..self.headings.len()).filter(is_fit).collect()
    }

    fn or_guess(&mut self, named: Option<usize>, known: &str, role: &'static str) -> Result<Option<usize>> {
        if named.is_some() { Ok(named) } else { self.guess(known, role) }
    }

    fn guess(&mut self, known: &str, role: &'static str) -> Result<Option<usize>> {
        let best = known.split(' ').map(|name| self.free(|plain| plain == name)).find(|places| !places.is_empty());
        match best.as_deref().unwrap_or_default() {
            [] => Ok(None),
            [place] => {
                self.roles[*place] = Some(role);
                Ok(Some(*place))
            }
            [first, second, ..] => {
                let (first, second) = (first + 1, second + 1);
                Err(self.unclear(&format!(
                    "Columns {first} and {second} could both be the {role}. Leave one out, as with --ignore {second}."
                )))
            }
        }
    }

    fn take_one(&mut self, flag: &str, mention: &Option<String>, role: &'static str) -> Result<Option<usize>> {
        match self.take_named(flag, mention.as_slice(), role)?[..] {
            [_, _, ..] => Err(invalid(format!("{flag} takes one column."))),
            ref places => Ok(places.first().copied()),
        }
    }

    fn take_named(&mut self, flag: &str, mentions: &[String], role: &'static str) -> Result<Vec<usize>> {
        let mut places = Vec::new();
        for mention in mentions {
            // A heading may itself hold commas.
            let parts = if self.headed(mention).is_empty() { mention.split(',').collect() } else { vec![&**mention] };
            for part in parts {
                places.extend(self.places(flag, part)?);
            }
        }
        for place in &places {
            if let Some(other) = self.roles[*place].replace(role) {
                let heading = excerpt(&self.headings[*place]);
                return Err(invalid(format!("{flag} names '{heading}', which is taken already ({other}).")));
            }
        }
        Ok(places)
    }

    fn headed(&self, mention: &str) -> Vec<usize> {
        let spelt = |spell: fn(&str) -> String| {
            let wanted = spell(mention);
            let fits = |place: &usize| !wanted.is_empty() && spell(&self.headings[*place]) == wanted;
            Some((0..self.headings.len()).filter(fits).collect::<Vec<_>>()).filter(|places| !places.is_empty())
        };
        // Without its signs, a list or a range could pass for a heading.
        let is_wordy = mention.contains(char::is_alphabetic) && !mention.contains(',');
        spelt(folded).or_else(|| spelt(plain_name).filter(|_| is_wordy)).unwrap_or_default()
    }

    /// A heading, a column's number, or a range of numbers.
    fn places(&self, flag: &str, mention: &str) -> Result<Vec<usize>> {
        let headed = self.headed(mention);
        let shown = excerpt(mention);
        let number = |text: &str| text.trim().parse().ok().filter(|number| (1..=self.headings.len()).contains(number));
        let (first, last) = mention.split_once('-').unwrap_or((mention, mention));
        match (&headed[..], number(first), number(last)) {
            ([_], ..) => Ok(headed),
            ([_, _, ..], ..) => Err(invalid(format!("Several columns are headed '{shown}'. Give {flag} a number."))),
            ([], Some(first), Some(last)) if first <= last => Ok((first - 1..last).collect()),
            _ => {
                let hint = suggestion(mention, self.headings.iter().map(String::as_str));
                Err(self.unclear(&format!("{flag} names '{shown}', and there is no such column.{hint}")))
            }
        }
    }

    fn unclear(&self, problem: &str) -> crate::base::Error {
        const MOST_SHOWN: usize = 20;
        let shown: Vec<_> = self.headings.iter().take(MOST_SHOWN).map(|name| format!("'{}'", excerpt(name))).collect();
        let more = if self.headings.len() > MOST_SHOWN { " and more" } else { "" };
        invalid(format!("{problem} The headings are {}{more}.", shown.join(", ")))
    }
}

/// Whether a cell could be a heading, by which the header is told from a title above it.
pub fn recogniser(options: &Options) -> impl Fn(&str) -> bool {
    let mentions = options.columns().flat_map(|mention| mention.split(',').chain([mention.as_str()]));
    let named: Vec<_> = mentions.filter(|mention| mention.contains(char::is_alphabetic)).map(plain_name).collect();
    move |cell| headings::marks_header(&plain_name(cell)) || named.contains(&plain_name(cell))
}
