//! The value of a `Content-Type` header.

#[derive(Clone, Copy)]
pub struct MediaType<'a> {
    /// `type/subtype`, in the sender's case.
    pub essence: &'a str,
    parameters: &'a str,
}

impl<'a> MediaType<'a> {
    pub fn new(header: &'a str) -> Self {
        let (essence, parameters) = header.split_once(';').unwrap_or((header, ""));
        Self { essence: essence.trim(), parameters }
    }

    pub fn of(headers: &'a http::HeaderMap) -> Option<Self> {
        str::from_utf8(headers.get(http::header::CONTENT_TYPE)?.as_bytes()).ok().map(Self::new)
    }

    pub fn is(self, essence: &str) -> bool {
        self.essence.eq_ignore_ascii_case(essence)
    }

    pub fn is_json(self) -> bool {
        self.is("application/json") || self.has_suffix("json")
    }

    pub fn is_xml(self) -> bool {
        self.is("application/xml") || self.is("text/xml") || self.has_suffix("xml")
    }

    pub fn is_text(self) -> bool {
        self.essence.split_once('/').is_some_and(|(kind, _)| kind.eq_ignore_ascii_case("text"))
    }

    /// The value without its quotes.
    pub fn parameter(self, name: &str) -> Option<&'a str> {
        self.parameters().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    pub fn parameters(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut quoted = false;
        self.parameters
            .split(move |character| {
                quoted ^= character == '"';
                character == ';' && !quoted
            })
            .filter_map(|parameter| parameter.split_once('='))
            .map(|(key, value)| (key.trim(), value.trim().trim_matches('"')))
    }

    fn has_suffix(self, suffix: &str) -> bool {
        self.essence.rsplit_once('+').is_some_and(|(_, last)| last.eq_ignore_ascii_case(suffix))
    }
}
