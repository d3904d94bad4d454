//! The demo's grader. It keeps no state, and knows only what the A+ protocol tells it.

use html_escape::{encode_double_quoted_attribute as attribute, encode_text as text};
use sha2::{Digest, Sha256};
use url::form_urlencoded;

const DAYS: usize = 5;

/// A river's level in centimetres, day by day.
struct Readings([i64; DAYS]);

struct Question {
    field: &'static str,
    prompt: &'static str,
    answer: i64,
}

/// The form for a GET, and its marks for a POST.
pub(super) fn page(query: &str, form: Option<&[u8]>) -> String {
    let uid = field(query.as_bytes(), "uid");
    let ordinal: u64 = field(query.as_bytes(), "ordinal_number").parse().unwrap_or(1);
    let readings = Readings::of(&uid, ordinal);
    let (meta, content) = match form {
        None => (String::new(), readings.form(b"")),
        Some(form) => mark(&readings, form, &Readings::of(&uid, ordinal.saturating_add(1))),
    };
    format!("<!DOCTYPE html>\n<html><head>{meta}</head><body><div id=\"exercise\">\n{content}</div></body></html>\n")
}

/// Returns the meta tags and the feedback. A form in feedback is for the moment, so it is not stored.
fn mark(readings: &Readings, form: &[u8], next: &Readings) -> (String, String) {
    let questions = readings.questions();
    let (mut points, mut lines) = (0, String::new());
    for Question { field: name, prompt, answer } in &questions {
        let given = field(form, name);
        let Ok(number) = given.trim().parse::<i64>() else {
            let complaint = format!("<p>{prompt} <q>{}</q> is not a whole number.</p>\n", text(&given));
            return (
                meta("status", "rejected"),
                format!("{complaint}<div data-aplus-once>{}</div>", readings.form(form)),
            );
        };
        let remark = if number == *answer { "is right".into() } else { format!("is wrong: it is {answer}") };
        points += usize::from(number == *answer);
        lines += &format!("<li>{prompt} <b>{number}</b> {remark}.</li>\n");
    }
    let again = format!("<div data-aplus-once><h2>Try another</h2>\n{}</div>", next.form(b""));
    (
        meta("status", "accepted") + &meta("points", points) + &meta("max_points", questions.len()),
        format!("{}<ol>\n{lines}</ol>\n{again}", readings.table()),
    )
}

fn meta(name: &str, value: impl std::fmt::Display) -> String {
    format!("<meta name=\"{name}\" value=\"{value}\">")
}

/// An absent one is empty.
fn field(encoded: &[u8], wanted: &str) -> String {
    form_urlencoded::parse(encoded).find(|(name, _)| name == wanted).map(|(_, value)| value.into()).unwrap_or_default()
}

impl Readings {
    /// The offsets cancel out, so the mean is whole, and only one day is the highest.
    fn of(uid: &str, ordinal: u64) -> Self {
        let dice = Sha256::digest(format!("{uid} {ordinal}"));
        let roll = |die: usize, least: i64, sides: u8| least + i64::from(dice[die] % sides);
        let (mean, small, medium, large) = (roll(0, 180, 90), roll(1, 1, 9), roll(2, 10, 9), roll(3, 20, 9));
        let mut levels = [small, large, medium, -small - medium, -large].map(|offset| mean + offset);
        levels.rotate_right(usize::from(dice[4]) % DAYS);
        Self(levels)
    }

    fn questions(&self) -> [Question; 3] {
        let (highest, day) = self.0.into_iter().zip(1..).max().unwrap_or_default();
        let (lowest, total) = (self.0.into_iter().min().unwrap_or_default(), self.0.iter().sum::<i64>());
        [
            Question { field: "day", prompt: "On which day was the river highest?", answer: day },
            Question {
                field: "range",
                prompt: "How far apart are the highest and lowest levels?",
                answer: highest - lowest,
            },
            Question { field: "mean", prompt: "What was the mean level?", answer: total / DAYS as i64 },
        ]
    }

    fn table(&self) -> String {
        let days: String = (1..=DAYS).map(|day| format!("<th>Day {day}</th>")).collect();
        let levels: String = self.0.iter().map(|level| format!("<td>{level} cm</td>")).collect();
        format!("<table cellpadding=\"6\"><tr>{days}</tr><tr>{levels}</tr></table>\n")
    }

    /// The inputs start with what was `typed` before.
    fn form(&self, typed: &[u8]) -> String {
        let input = |Question { field: name, prompt, .. }| {
            let value = field(typed, name);
            format!(
                "<p><label>{prompt} <input name=\"{name}\" value=\"{}\" size=\"5\" inputmode=\"numeric\" required></label></p>\n",
                attribute(&value)
            )
        };
        format!(
            "{}<form method=\"post\">\n{}<button>Submit</button></form>\n",
            self.table(),
            self.questions().map(input).concat()
        )
    }
}
