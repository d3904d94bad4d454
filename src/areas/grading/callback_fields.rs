//! The fields that a grader posts back, and whether they make sense.

use serde_json::{Map, Value as Json};

use super::form::Form;
use super::gradings::Verdict;
use super::links::without_post_urls;

const KNOWN: [&str; 7] = ["points", "max_points", "feedback", "error", "grading_payload", "grading_data", "notify"];

pub struct Fields(Map<String, Json>);

/// Each complaint starts with the name of its field.
pub struct Complaints {
    pub list: Vec<String>,
    /// Such a call is taken for no result at all, and changes nothing.
    pub lacks_maximum: bool,
}

impl Fields {
    pub fn of(form: &Form) -> Self {
        let storable =
            |name: &str| Some((name.to_owned(), without_post_urls(&form.text(name)?).replace('\0', "\\x00").into()));
        Self(KNOWN.into_iter().filter_map(storable).collect())
    }

    /// An absent one is empty.
    pub fn text(&self, name: &str) -> &str {
        self.0.get(name).and_then(Json::as_str).unwrap_or_default()
    }

    pub fn to_json(&self) -> String {
        Json::from(self.0.clone()).to_string()
    }

    /// `max_points` is the exercise's.
    pub fn verdict(&self, max_points: i64) -> Result<Verdict, Complaints> {
        let failure = match self.text("error").trim().to_ascii_lowercase().as_str() {
            "" | "false" | "0" | "no" => None,
            "rejected" => Some(Verdict::Rejected),
            _ => Some(Verdict::Error),
        };
        let [points, out_of] = ["points", "max_points"].map(|name| match self.text(name).trim() {
            "" if failure.is_some() => Ok(None),
            "" => Err(format!("{name}: This field is required.")),
            text => whole_number(text).map(Some).ok_or_else(|| format!("{name}: It must be a whole number from 0.")),
        });
        let list = match (points, out_of) {
            (Ok(_), Ok(None)) if let Some(failure) = failure => return Ok(failure),
            (Ok(points), Ok(out_of)) => {
                let points = points.unwrap_or(0);
                let out_of = out_of.filter(|out_of| *out_of > 0 || points == 0).unwrap_or(max_points);
                if points <= out_of {
                    return Ok(failure.unwrap_or(Verdict::Ready { points, out_of }));
                }
                vec![format!("__all__: The points, {points}, are more than the maximum, {out_of}.")]
            }
            (points, out_of) => points.err().into_iter().chain(out_of.err()).collect(),
        };
        Err(Complaints { list, lacks_maximum: failure.is_none() && self.text("max_points").trim().is_empty() })
    }
}

/// `3.0` is one, since some graders count in floats.
fn whole_number(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    whole.parse().ok().filter(|number| *number >= 0 && fraction.bytes().all(|digit| digit == b'0'))
}
