//! Says why a subject is invalid, in a bounded number of bounded messages.

use jsonschema::ValidationError;
use jsonschema::error::ValidationErrorKind as Kind;
use serde_json::{Value as Json, json};

use crate::base::{Code, Error, excerpt};

/// Each inlined subschema says under this keyword where it was written.
pub const ORIGIN: &str = "$comment";
const MOST_VIOLATIONS: usize = 50;
const LONGEST_TEXT: usize = 300;
/// Keeps the report well within the nesting that JSON parsers accept.
const DEEPEST_CAUSE: usize = 8;

pub fn explain(inlined: &Json, errors: Vec<ValidationError>) -> Json {
    let mut report = Report { inlined, messages: Vec::new() };
    let mut exceptions = report.exceptions(errors.iter(), 0);
    let top = match errors.len() {
        1 => exceptions.swap_remove(0),
        count => exception("allOf", "#", &format!("{count} violations of the schema"), "#", exceptions),
    };
    fault(top, report.messages)
}

pub fn too_costly() -> Json {
    plain("the annotations are too large to be validated against this schema")
}

pub fn unexplained() -> Json {
    plain("the annotations do not satisfy the schema, and are too large for the violations to be listed")
}

fn plain(message: &str) -> Json {
    fault(exception("allOf", "#", message, "#", Vec::new()), vec![format!("#: {message}")])
}

fn fault(top: Json, messages: Vec<String>) -> Json {
    json!({ "validationErrorMessage": top["message"], "allValidationMessages": messages, "validationException": top })
}

fn exception(keyword: &str, pointer: &str, message: &str, location: &str, causes: Vec<Json>) -> Json {
    json!({
        "keyword": keyword,
        "pointerToViolation": pointer,
        "message": message,
        "schemaLocation": location,
        "causingExceptions": causes,
    })
}

struct Report<'a> {
    inlined: &'a Json,
    messages: Vec<String>,
}

impl Report<'_> {
    fn exceptions<'e>(&mut self, errors: impl Iterator<Item = &'e ValidationError<'e>>, depth: usize) -> Vec<Json> {
        errors
            .map_while(|error| (self.messages.len() < MOST_VIOLATIONS).then(|| self.exception(error, depth)))
            .collect()
    }

    fn exception(&mut self, error: &ValidationError, depth: usize) -> Json {
        let (pointer, message) = (shorten(format!("#{}", error.instance_path())), message(error));
        self.messages.push(format!("{pointer}: {message}"));
        let causes = match error.kind() {
            Kind::AnyOf { context } | Kind::OneOfNotValid { context } if depth < DEEPEST_CAUSE => {
                self.exceptions(context.iter().flatten(), depth + 1)
            }
            _ => Vec::new(),
        };
        let location = origin(self.inlined, error.schema_path().as_str());
        exception(error.kind().keyword(), &pointer, &message, &location, causes)
    }
}

pub fn message(error: &ValidationError) -> String {
    let value = match &**error.instance() {
        Json::Object(_) => "the object".to_owned(),
        value => excerpt(&value.to_string()),
    };
    shorten(match error.kind() {
        // The validator would quote the inlined subschema, which is not what its author wrote.
        Kind::Not { .. } => format!("{value} satisfies the schema under 'not'"),
        _ => error.masked_with(value).to_string(),
    })
}

/// Where the place at `pointer` in the inlined schema was written.
pub fn origin(inlined: &Json, pointer: &str) -> String {
    let ends = pointer.rmatch_indices('/').map(|(end, _)| end);
    let mut origins = ends
        .filter_map(|end| Some(format!("{}{}", inlined.pointer(&pointer[..end])?[ORIGIN].as_str()?, &pointer[end..])));
    shorten(origins.next().unwrap_or_else(|| format!("#{pointer}")))
}

fn shorten(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(LONGEST_TEXT) {
        text.replace_range(end.., "…");
    }
    text
}

pub fn refuse(message: String) -> Error {
    Code::InvalidValue.because(message)
}
