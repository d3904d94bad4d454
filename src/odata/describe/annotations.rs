//! The vocabulary annotations of v4, as data that both XML and JSON render.

use super::edm;
use crate::engine::model::{Action, Column, EntitySet, Fallback, Operation, Writable};

// Terms are spelt out without aliases, because python-odata matches them as text.
const CORE: &str = "Org.OData.Core.V1";
const CAPABILITIES: &str = "Org.OData.Capabilities.V1";
const AGGREGATION: &str = "Org.OData.Aggregation.V1";
const REPEATABILITY: &str = "Org.OData.Repeatability.V1";

pub const VOCABULARIES: [&str; 4] = [CORE, CAPABILITIES, AGGREGATION, REPEATABILITY];

const FORMATS: &[&str] = &[
    "application/json",
    "application/json;odata.metadata=minimal",
    "application/json;odata.metadata=full",
    "application/json;odata.metadata=none",
    "text/csv",
];

/// The term lists operators too, and a client may take what is missing for unsupported.
const FILTER_FUNCTIONS: &str = "eq ne gt ge lt le and or not in add sub mul div divby mod any all cast isof case \
    concat contains endswith indexof length matchesPattern startswith substring tolower toupper trim \
    year month day hour minute second fractionalseconds totalseconds date time totaloffsetminutes \
    mindatetime maxdatetime now round floor ceiling";

const TRANSFORMATIONS: &str =
    "aggregate groupby filter search compute orderby top skip topcount bottomcount concat identity";

pub struct Annotation {
    /// Qualified by its vocabulary's namespace.
    pub term: String,
    pub value: Expression,
}

pub enum Expression {
    Bool(bool),
    String(&'static str),
    EnumMember { vocabulary: &'static str, ty: &'static str, member: &'static str },
    Strings(Vec<&'static str>),
    PropertyPaths(Vec<&'static str>),
    Record(Vec<(&'static str, Expression)>),
}

pub fn vocabulary_url(namespace: &str, extension: &str) -> String {
    format!("https://oasis-tcs.github.io/odata-vocabularies/vocabularies/{namespace}.{extension}")
}

pub fn of_schema() -> Vec<Annotation> {
    vec![tag(CORE, "DefaultNamespace")]
}

pub fn of_container() -> Vec<Annotation> {
    let advanced = Expression::EnumMember { vocabulary: CAPABILITIES, ty: "ConformanceLevelType", member: "Advanced" };
    let batch = Expression::Record(vec![
        ("Supported", Expression::Bool(true)),
        ("ContinueOnErrorSupported", Expression::Bool(true)),
        ("ReferencesInRequestBodiesSupported", Expression::Bool(true)),
        ("ReferencesAcrossChangeSetsSupported", Expression::Bool(true)),
        ("EtagReferencesSupported", Expression::Bool(true)),
        ("SupportedFormats", words("multipart/mixed application/json")),
    ]);
    vec![
        annotation(CORE, "ODataVersions", Expression::String("4.0 4.01")),
        annotation(CAPABILITIES, "ConformanceLevel", advanced),
        annotation(CAPABILITIES, "SupportedFormats", Expression::Strings(FORMATS.to_vec())),
        annotation(CAPABILITIES, "SupportedMetadataFormats", words("application/xml application/json")),
        tag(CAPABILITIES, "BatchSupported"),
        annotation(CAPABILITIES, "BatchSupport", batch),
        annotation(CAPABILITIES, "KeyAsSegmentSupported", Expression::Bool(false)),
        tag(CAPABILITIES, "QuerySegmentSupported"),
        annotation(CAPABILITIES, "FilterFunctions", words(FILTER_FUNCTIONS)),
        annotation(AGGREGATION, "ApplySupportedDefaults", apply_support()),
        tag(REPEATABILITY, "Supported"),
        tag(REPEATABILITY, "DeleteWithRequestIDSupported"),
        tag(REPEATABILITY, "DeleteWithClientIDSupported"),
    ]
}

pub fn of_set(set: &EntitySet) -> Vec<Annotation> {
    let nests = set.offers(Operation::Create) && set.visible_navigations().any(|link| edm::is_insertable(set, link));
    let updates = set.offers(Operation::Update);
    let has_text = set.searched_columns().next().is_some() || set.media.is_some() || set.searched_navigation.is_some();
    let mut annotations = vec![
        description(set.description),
        capability("InsertRestrictions", &[("Insertable", set.offers(Operation::Create))]),
        capability("UpdateRestrictions", &[("Updatable", updates), ("Upsertable", set.offers_upsert())]),
        capability("DeleteRestrictions", &[("Deletable", set.offers(Operation::Delete))]),
        capability("DeepInsertSupport", &[("Supported", nests), ("ContentIDSupported", false)]),
        capability("ExpandRestrictions", &[("Expandable", set.visible_navigations().next().is_some())]),
        capability("SearchRestrictions", &[("Searchable", has_text)]),
        // Repeats the container's defaults for clients that are older than that term.
        annotation(AGGREGATION, "ApplySupported", apply_support()),
    ];
    // The term makes If-Match mandatory, which it is not where the ETag is a count of changes.
    if let Some(stamp) = edm::stamp(set) {
        let properties = Expression::PropertyPaths(vec![set.columns[stamp].name]);
        annotations.push(annotation(CORE, "OptimisticConcurrency", properties));
    }
    annotations
}

pub fn of_property(set: &EntitySet, index: usize) -> Vec<Annotation> {
    let column = &set.columns[index];
    if edm::is_computed(column) {
        return vec![tag(CORE, "Computed")];
    }
    let is_immutable = column.writable == Writable::OnCreate && index >= set.key_length;
    let terms = [("Immutable", is_immutable), ("ComputedDefaultValue", has_computed_default(column))];
    terms.into_iter().filter(|(_, applies)| *applies).map(|(term, _)| tag(CORE, term)).collect()
}

pub fn of_action(action: &Action) -> Vec<Annotation> {
    vec![description(action.description)]
}

fn has_computed_default(column: &Column) -> bool {
    matches!(column.fallback, Fallback::Generated | Fallback::Assigned | Fallback::Now)
}

fn apply_support() -> Expression {
    // Earlier editions of the vocabulary assume full rollup unless told otherwise.
    let no_rollup = Expression::EnumMember { vocabulary: AGGREGATION, ty: "RollupType", member: "None" };
    Expression::Record(vec![("Transformations", words(TRANSFORMATIONS)), ("Rollup", no_rollup)])
}

fn annotation(vocabulary: &str, term: &str, value: Expression) -> Annotation {
    Annotation { term: format!("{vocabulary}.{term}"), value }
}

/// States its value, for clients that do not look up a term's default.
fn tag(vocabulary: &str, term: &str) -> Annotation {
    annotation(vocabulary, term, Expression::Bool(true))
}

fn description(text: &'static str) -> Annotation {
    annotation(CORE, "Description", Expression::String(text))
}

fn capability(term: &str, flags: &[(&'static str, bool)]) -> Annotation {
    let fields = flags.iter().map(|(name, flag)| (*name, Expression::Bool(*flag)));
    annotation(CAPABILITIES, term, Expression::Record(fields.collect()))
}

fn words(list: &'static str) -> Expression {
    Expression::Strings(list.split_whitespace().collect())
}
