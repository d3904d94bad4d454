//! Every way in which a request can be refused.

pub type Result<T, E = Error> = std::result::Result<T, E>;

macro_rules! codes {
    ($($code:ident = $status:literal,)*) => {
        /// The stable `code` of an error body. `docs/errors.md` explains each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($code,)* }

        impl Code {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$code,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$code => stringify!($code),)* }
            }

            pub fn status(self) -> u16 {
                match self { $(Self::$code => $status,)* }
            }
        }
    };
}

codes! {
    SyntaxError = 400,
    UnknownName = 400,
    TypeMismatch = 400,
    InvalidQuery = 400,
    InvalidKey = 400,
    InvalidHeader = 400,
    InvalidBody = 400,
    InvalidValue = 400,
    EvaluationFailed = 400,
    TooComplex = 400,
    UnsupportedVersion = 400,
    InvalidRepeat = 400,
    Unauthorized = 401,
    Forbidden = 403,
    NotFound = 404,
    MethodNotAllowed = 405,
    NotAcceptable = 406,
    RequestTimeout = 408,
    Conflict = 409,
    StaleStamp = 409,
    PreconditionFailed = 412,
    RepeatExpired = 412,
    TooLarge = 413,
    UrlTooLong = 414,
    UnsupportedMediaType = 415,
    FailedDependency = 424,
    PreconditionRequired = 428,
    TooManyAttempts = 429,
    InternalError = 500,
    NotImplemented = 501,
    NotRepeatable = 501,
    QueryTimeout = 503,
    Unavailable = 503,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub code: Code,
    pub message: String,
    /// The property or query option at fault.
    pub target: Option<Box<str>>,
    /// Characters before the fault in the text of `target`.
    pub position: Option<u32>,
    /// With [`Code::MethodNotAllowed`], the methods that would do.
    pub allow: Option<Box<str>>,
    /// A finer code, for a face that has codes of its own.
    pub label: Option<&'static str>,
}

impl Code {
    pub fn because(self, message: impl Into<String>) -> Error {
        Error { code: self, message: message.into(), target: None, position: None, allow: None, label: None }
    }
}

impl Error {
    pub fn about(mut self, property: &str) -> Self {
        self.target = Some(property.into());
        self
    }
}

/// A sentence that names the known name nearest to a wrong one, with a space before it. It is empty if none is near.
pub fn suggestion<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let wrong = excerpt(wrong).to_lowercase();
    known
        .into_iter()
        .map(|name| (excerpt(name).to_lowercase(), name))
        .filter(|(folded, _)| are_near(&wrong, folded))
        .map(|(folded, name)| (strsim::jaro_winkler(&wrong, &folded), name))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, name)| format!(" Did you mean '{name}'?"))
}

/// Two names are near if a slip in every third letter explains their difference, or one has a word more.
fn are_near(wrong: &str, name: &str) -> bool {
    const SHORTEST_WORD: usize = 4;
    let (shorter, longer) = if wrong.len() <= name.len() { (wrong, name) } else { (name, wrong) };
    let letters = shorter.chars().count();
    let edits = strsim::osa_distance(wrong, name);
    let is_slip = edits <= (letters / 3).max(1) && edits < longer.chars().count();
    let has_a_word_more = letters >= SHORTEST_WORD && (longer.starts_with(shorter) || longer.ends_with(shorter));
    is_slip || has_a_word_more
}

/// As much of a client's text as belongs in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::{Code, suggestion};

    #[test]
    fn only_a_near_name_is_suggested() {
        let known = ["ID", "Score", "Comments", "ScoringTask", "ParticipantName", "MaxScore"];
        for (wrong, meant) in [
            ("id", "ID"),
            ("Socre", "Score"),
            ("Comment", "Comments"),
            ("Name", "ParticipantName"),
            ("Max_Scor", "MaxScore"),
        ] {
            assert_eq!(suggestion(wrong, known), format!(" Did you mean '{meant}'?"));
        }
        for wrong in ["Mark", "Status", "ScoringRule", "x", "", "Remarks"] {
            assert_eq!(suggestion(wrong, known), "", "{wrong}");
        }
    }

    #[test]
    fn the_manual_lists_exactly_these_codes_with_their_statuses() {
        let rows = include_str!("../../docs/errors.md").lines().filter_map(|line| {
            let (status, rest) = line.strip_prefix("| ")?.split_once(" | `")?;
            Some((status.parse().ok()?, rest.split_once('`')?.0))
        });
        let codes: Vec<(u16, &str)> = Code::ALL.iter().map(|code| (code.status(), code.name())).collect();
        assert_eq!(rows.collect::<Vec<_>>(), codes);
    }
}
