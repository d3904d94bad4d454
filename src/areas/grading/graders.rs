//! A queue's grader. Only an admin sets one, since it makes the server send requests.

use url::Url;

use crate::areas::files::handles;
use crate::areas::people::is_admin;
use crate::areas::people::role::OVERSEERS;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Rules, Transaction};

pub const SET: &str = "Graders";
const MOST_FILE_NAMES: usize = 100;

pub fn set() -> EntitySet {
    EntitySet::new(SET, "Grader", "The program that grades a queue's submissions, which makes the queue an exercise.")
        .key([Column::int64("EvaluationID")])
        .columns([
            Column::text("ServiceUrl").required(),
            Column::int32("MaxPoints").required(),
            Column::int64("CourseID"),
        ])
        .columns([Column::text("FileField").required().or("file1"), Column::flag("RestrictCallbackAddress", true)])
        .columns([Column::text("Instructions"), Column::text("FileNames"), Column::int64("AttachmentFileHandleID")])
        .navigations([Navigation::parent("Evaluation", "Evaluations", &[("EvaluationID", "ID")]).back("Grader")])
        .ruled_by(&GraderRules)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
}

pub fn of(tx: &Transaction, queue: &Record) -> Result<Record> {
    let none = || Code::NotFound.because(format!("Evaluation {} has no grader.", queue.id()));
    tx.first_related(queue, "Grader")?.ok_or_else(none)
}

pub fn require_admin(tx: &Transaction) -> Result<()> {
    if is_admin(tx) { Ok(()) } else { Err(Code::Forbidden.because("Only an admin may see or set a queue's grader.")) }
}

/// Gives the queue this grader, in place of any that it has.
pub fn replace(tx: &Transaction, queue: &Record, grader: Draft) -> Result<Record> {
    tx.related(queue, "Grader")?.iter().try_for_each(|earlier| tx.delete(earlier))?;
    tx.insert(grader)
}

pub fn address(grader: &Record) -> Result<Url> {
    let is_fit =
        |url: &Url| ["http", "https"].contains(&url.scheme()) && url.username().is_empty() && url.password().is_none();
    let url = Url::parse(grader.string("ServiceUrl")).ok().filter(is_fit);
    url.ok_or_else(|| {
        Code::InvalidValue.because("serviceUrl must be an http or https address, with no password in it.")
    })
}

/// Calls in flight are capped for each of these.
pub fn host(grader: &Record) -> Result<String> {
    Ok(address(grader)?.authority().to_owned())
}

/// The files that an attachment exercise expects. They are stored one to a line.
pub fn file_names(grader: &Record) -> Vec<&str> {
    grader.string("FileNames").lines().collect()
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

pub fn has_attachment(grader: &Record) -> bool {
    !grader.get("AttachmentFileHandleID").is_null()
}

struct GraderRules;

impl Rules for GraderRules {
    fn before_write(&self, tx: &Transaction, _old: Option<&Record>, new: &mut Draft) -> Result<()> {
        let lengths = [("ServiceUrl", 2_048), ("FileField", 256), ("Instructions", 100_000), ("FileNames", 25_600)];
        lengths.iter().try_for_each(|(column, most)| new.check_text(column, *most))?;
        address(new)?;
        let attachment = new.integer("AttachmentFileHandleID").map(|id| handles::own(tx, id)).transpose()?;
        let problem = match attachment {
            _ if new.number("MaxPoints") < 0 => "maxPoints cannot be negative.",
            _ if !tx.parent(new, "Evaluation")?.get("QuestionID").is_null() => BOTH_WAYS,
            Some(attachment) if handles::is_link(&attachment) => "The attachment must be an uploaded file, not a link.",
            None if !file_names(new).is_empty() => "fileNames needs an attachmentFileHandleId.",
            _ => return Ok(()),
        };
        Err(Code::InvalidValue.because(problem))
    }
}

pub const BOTH_WAYS: &str = "A queue can have a grader or a questionId, and not both.";
