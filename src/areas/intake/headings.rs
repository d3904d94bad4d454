//! The headings that people and form tools use, as `plain_name` spells them. In each list the best comes first.

use crate::sheets::plain_name;

type Headings = &'static str;

/// What tells people apart more surely than their names do.
pub const IDENTITY: Headings = "participant participantid student studentid studentnumber studentno candidate \
    candidateid candidatenumber learner learnerid respondent email emailaddress studentemail username user userid \
    login idnumber";
pub const FULL_NAME: Headings = "participantname studentname candidatename fullname name yourname pupil";
pub const FIRST_NAME: Headings = "firstname givenname forename";
pub const LAST_NAME: Headings = "lastname surname familyname";
/// Often only the number of a row, so it is the last resort.
pub const SERIAL: Headings = "id respondentid responseid";
pub const QUESTION: Headings =
    "questionid questionnumber questionno questionname itemid question item task questiontext prompt";
pub const PROMPT: Headings = "questiontext prompt question";
pub const ANSWER: Headings = "answer answertext response responsetext studentanswer studentresponse";
/// These mean the answer only beside a column of questions.
pub const LIKELY_ANSWER: Headings = "text essay submission";
pub const GROUP: Headings = "group groupname groups class cohort section";
pub const ASSESSMENT: Headings = "assessment assessmentname exam quiz";
pub const STARTED: Headings = "whenstarted starttime startedon started startedat startdate";
pub const FINISHED: Headings = "whenfinished completiontime completed completedat finished finishedat submitted \
    submittedat submittedon submissiontime submissiondate enddate endtime timestamp datetime date time";
const BOOKKEEPING: Headings = "totalpoints totalscore total score points grade mark marks maxscore quizfeedback \
    lastmodifiedtime gradepostedtime state status timetaken duration institution department attempt ipaddress";

const ALL: [Headings; 12] = [
    IDENTITY,
    FULL_NAME,
    FIRST_NAME,
    LAST_NAME,
    SERIAL,
    QUESTION,
    ANSWER,
    GROUP,
    ASSESSMENT,
    STARTED,
    FINISHED,
    BOOKKEEPING,
];

pub fn is_among(headings: Headings, plain: &str) -> bool {
    headings.split(' ').any(|known| known == plain)
}

/// Whether a heading says something about an answer or its author, and so is not a question.
pub fn is_known(heading: &str) -> bool {
    let plain = plain_name(heading);
    let lower = heading.trim().to_lowercase();
    ALL.iter().any(|headings| is_among(headings, &plain))
        // Microsoft Forms, Google Forms and Moodle, in that order, put these beside each question.
        || ["points - ", "feedback - "].iter().any(|start| lower.starts_with(start))
        || ["[score]", "[feedback]"].iter().any(|end| lower.ends_with(end))
        || numbered(&plain, "rightanswer").is_some()
        || (lower.contains('/') && ["grade", "q"].iter().any(|word| numbered(&plain, word).is_some()) && is_maximum(&lower))
}

/// Fewer than are known, since a row with "Mark" and "time" in it must not pass for the header.
pub fn marks_header(plain: &str) -> bool {
    [IDENTITY, FULL_NAME, FIRST_NAME, LAST_NAME, SERIAL, QUESTION, ANSWER].iter().any(|known| is_among(known, plain))
        || ["q", "question", "response"].iter().any(|word| numbered(plain, word).is_some())
}

/// Moodle ends the heading of a mark with its maximum, as in `Grade/10.00`.
fn is_maximum(heading: &str) -> bool {
    heading.rsplit('/').next().is_some_and(|most| most.contains(['.', ',']))
}

/// The digits of a heading such as `response3`.
pub fn numbered<'a>(plain: &'a str, word: &str) -> Option<&'a str> {
    plain.strip_prefix(word).filter(|rest| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit()))
}
