//! A queue's grader. Only an admin sets one, since it makes the server send requests.

use url::Url;

use super::tables::Graders;
use crate::areas::challenges::Evaluations;
use crate::areas::files::handles;
use crate::areas::people::is_admin;
use crate::areas::people::role::OVERSEERS;
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Draft, Record, Rule, Transaction};

pub const GRADER_OR_QUESTION: &str = "A queue can have a grader or a questionId, and not both.";
const MOST_FILE_NAMES: usize = 100;

pub(super) fn set() -> Declaration<Graders> {
    Graders::declaration().ruled_by(SoundSettings).read_by(OVERSEERS)
}

pub fn of(tx: &Transaction, queue: &Record<Evaluations>) -> Result<Record<Graders>> {
    let none = || Code::NotFound.because(format!("Evaluation {} has no grader.", queue.id()));
    tx.first_related(queue, Evaluations::Grader)?.ok_or_else(none)
}

pub fn require_admin(tx: &Transaction) -> Result<()> {
    if is_admin(tx) { Ok(()) } else { Err(Code::Forbidden.because("Only an admin may see or set a queue's grader.")) }
}

/// Gives the queue this grader, in place of any that it has.
pub fn replace(tx: &Transaction, queue: &Record<Evaluations>, grader: Draft<Graders>) -> Result<Record<Graders>> {
    tx.related(queue, Evaluations::Grader)?.iter().try_for_each(|earlier| tx.delete(earlier))?;
    tx.insert(grader)
}

pub(super) fn address(grader: &Record<Graders>) -> Result<Url> {
    parse_address(grader.get(Graders::ServiceUrl))
}

fn parse_address(text: &str) -> Result<Url> {
    let is_fit =
        |url: &Url| ["http", "https"].contains(&url.scheme()) && url.username().is_empty() && url.password().is_none();
    let url = Url::parse(text).ok().filter(is_fit);
    url.ok_or_else(|| {
        Code::InvalidValue.because("serviceUrl must be an http or https address, with no password in it.")
    })
}

/// Calls in flight are capped for each of these.
pub(super) fn host(grader: &Record<Graders>) -> Result<String> {
    Ok(address(grader)?.authority().to_owned())
}

/// The files that an attachment exercise expects.
pub fn file_names(grader: &Record<Graders>) -> Vec<&str> {
    grader.get(Graders::FileNames).unwrap_or_default().lines().collect()
}

/// The reverse of [`file_names`].
pub fn join_file_names(names: &[&str]) -> Result<Option<String>> {
    let is_one_line = |name: &&str| !name.trim().is_empty() && !name.contains(char::is_control);
    if names.len() > MOST_FILE_NAMES || !names.iter().all(is_one_line) {
        return Err(Code::InvalidValue
            .because(format!("fileNames lists at most {MOST_FILE_NAMES} names, each one line of text.")));
    }
    Ok((!names.is_empty()).then(|| names.join("\n")))
}

pub fn has_attachment(grader: &Record<Graders>) -> bool {
    grader.get(Graders::AttachmentFileHandleID).is_some()
}

struct SoundSettings;

impl Rule<Graders> for SoundSettings {
    const SUMMARY: &str =
        "A grader has a web address and a maximum from 0, any attachment is an upload, and its queue has no question.";

    fn before_write(&self, tx: &Transaction, _old: Option<&Record<Graders>>, new: &mut Draft<Graders>) -> Result<()> {
        new.check_text(Graders::ServiceUrl, 2_048)?;
        new.check_text(Graders::FileField, 256)?;
        new.check_text(Graders::Instructions, 100_000)?;
        new.check_text(Graders::FileNames, 25_600)?;
        parse_address(new.needed(Graders::ServiceUrl)?)?;
        let attachment = new.get(Graders::AttachmentFileHandleID).map(|id| handles::own(tx, id)).transpose()?;
        let has_file_names = new.get(Graders::FileNames).is_some_and(|names| !names.is_empty());
        let problem = match attachment {
            _ if new.get(Graders::MaxPoints).is_some_and(|points| points < 0) => "maxPoints cannot be negative.",
            _ if tx.parent(new, Graders::Evaluation)?.get(Evaluations::QuestionID).is_some() => GRADER_OR_QUESTION,
            Some(attachment) if handles::is_link(&attachment) => "The attachment must be an uploaded file, not a link.",
            None if has_file_names => "fileNames needs an attachmentFileHandleId.",
            _ => return Ok(()),
        };
        Err(Code::InvalidValue.because(problem))
    }
}
