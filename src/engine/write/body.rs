//! An entity as a request's body gives it, before any name in it is looked up.

#[derive(Clone, Debug, Default)]
pub struct Entry {
    /// A name occurs once, except that a collection may have both [`Field::Links`] and [`Field::Many`].
    pub fields: Vec<(String, Field)>,
    /// From `@odata.id`, `@id`, `__metadata.uri` or `atom:id`.
    pub id: Option<String>,
    /// From `@odata.etag` or `@etag`.
    pub etag: Option<String>,
    /// Without any `#`.
    pub type_name: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Field {
    Scalar(Scalar),
    One(Entry),
    Many(Vec<Entry>),
    /// URLs from `Nav@odata.bind`, `Nav@bind`, or Atom related links without inline content.
    Links(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    Null,
    Boolean(bool),
    /// A JSON number as it was written, so that no digit is lost.
    Number(String),
    /// A JSON string.
    String(String),
    /// XML text, whose type the model decides.
    Untyped(String),
}
