//! What a URL says, before any name in it is looked up.

/// Where a piece of syntax starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// The text it stands in: a top-level option such as `$filter`, or `the path`.
    pub source: &'static str,
    /// Characters before it in that text, once decoded.
    pub offset: u32,
}

/// An identifier, with its namespace if it has one.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// Valid OData that no later stage implements, so its parts are not kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Unsupported {
    /// Reads as the subject of "... is not implemented".
    pub feature: &'static str,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    Boolean(bool),
    Integer(i64),
    /// Has a fraction and no exponent, or the suffix `M`, or is too big for an Int64.
    Decimal(f64),
    /// A decimal that an Int64 holds exactly, as a double might not.
    WholeDecimal(i64),
    /// Has an exponent or the suffix `d` or `f`, or is `INF`, `-INF` or `NaN`.
    Double(f64),
    String(String),
    /// Nanoseconds since 1970 in UTC, and the offset that it was written with.
    DateTime {
        nanos: i128,
        offset_minutes: i16,
    },
    /// Days since 1970.
    Date(i64),
    /// Nanoseconds since midnight.
    TimeOfDay(i64),
    /// Nanoseconds.
    Duration(i128),
    /// In lower case.
    Guid(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    /// For an operator, where the operator stands.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal(Literal),
    /// Never empty. A parameter alias is a path too, starting with [`Step::Alias`].
    Path(Vec<Step>),
    /// Two or more operands, kept flat so that a long chain is not a deep tree.
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    /// A bracketed list on the right is always a [`ExprKind::List`], even of one or none.
    In(Box<Expr>, Box<Expr>),
    /// The list of an `in`, or a JSON array.
    List(Vec<Expr>),
    /// The parser has checked the number of arguments.
    Call(Function, Vec<Expr>),
    /// Without an operand, these two apply to the current instance.
    Cast(Option<Box<Expr>>, Name),
    IsOf(Option<Box<Expr>>, Name),
    /// Pairs of condition and result.
    Case(Vec<(Expr, Expr)>),
    Unsupported(Unsupported),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Eq,
    Ne,
    Gt,
    Ge,
    Lt,
    Le,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    DivBy,
    Mod,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Concat,
    /// Also `substringof` of v2 and v3, with its arguments put in this order.
    Contains,
    EndsWith,
    IndexOf,
    Length,
    MatchesPattern,
    Replace,
    StartsWith,
    Substring,
    ToLower,
    ToUpper,
    Trim,
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    FractionalSeconds,
    TotalSeconds,
    Date,
    Time,
    TotalOffsetMinutes,
    MinDateTime,
    MaxDateTime,
    Now,
    Round,
    Floor,
    Ceiling,
}

/// One step of a path inside an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// A property, a navigation, a lambda variable, or (with a dot in it) a type.
    Member(Name),
    /// A key in brackets after the step before.
    Key(Key),
    /// Without its `@`.
    Alias(Name),
    It(Span),
    This(Span),
    Root(Span),
    /// `$count`, with at most `$filter` and `$search` inside.
    Count(Span, Box<Options>),
    /// `$filter(...)`.
    Filter(Box<Expr>),
    Any(Span, Option<Lambda>),
    All(Span, Lambda),
    Unsupported(Unsupported),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lambda {
    pub variable: Name,
    pub predicate: Box<Expr>,
}

/// `(5)` or `(A=1,B=2)`. Each value is a literal or an alias.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub parts: Vec<(Option<Name>, Expr)>,
    pub span: Span,
}

/// One segment of a resource path.
#[derive(Clone, Debug, PartialEq)]
pub enum Segment {
    /// A set, property, navigation, action or type. Empty brackets after it are dropped.
    Member(Name),
    /// A key in brackets after the segment before.
    Key(Key),
    /// `$filter(...)`.
    Filter(Expr),
    Metadata,
    Batch,
    /// `$entity`, which goes with `$id`.
    Entity,
    Query,
    Count,
    Value,
    Ref,
    Links,
    Unsupported(Unsupported),
}

/// The system query options of a request, or those nested in brackets.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub filter: Option<Expr>,
    pub search: Option<Search>,
    pub order_by: Vec<OrderBy>,
    pub skip: Option<u64>,
    pub top: Option<u64>,
    /// `$count`, or `$inlinecount` on v2 and v3.
    pub count: Option<bool>,
    pub select: Vec<Select>,
    pub expand: Vec<Expand>,
    pub compute: Vec<Compute>,
    pub apply: Vec<Transformation>,
    pub levels: Option<Levels>,
    pub skip_token: Option<String>,
    pub format: Option<String>,
    pub id: Option<String>,
    pub schema_version: Option<String>,
    /// Each name is without its `@`.
    pub aliases: Vec<(String, Expr)>,
    /// Options such as `$deltatoken` and `$index`.
    pub unsupported: Vec<Unsupported>,
    /// Top-level options that are neither system options nor aliases, decoded.
    pub custom: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct OrderBy {
    pub expr: Expr,
    pub descending: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Search {
    /// A word, or a phrase without its quotes.
    Words(String),
    And(Vec<Search>),
    Or(Vec<Search>),
    Not(Box<Search>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Select {
    /// A `*` is kept as a name.
    Path(Vec<Name>, Option<Box<Options>>),
    Unsupported(Unsupported),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expand {
    /// A `*` is kept as a name.
    Path(Vec<Name>, ExpandAs, Box<Options>),
    Unsupported(Unsupported),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExpandAs {
    Entities,
    References,
    Count,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Levels {
    Exactly(u64),
    Max,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Compute {
    pub expr: Expr,
    pub alias: Name,
}

/// One step of `$apply`.
#[derive(Clone, Debug, PartialEq)]
pub enum Transformation {
    Aggregate(Vec<Aggregate>),
    /// The paths to group by, and the steps to apply to each group.
    GroupBy(Span, Vec<Vec<Name>>, Vec<Transformation>),
    Filter(Expr),
    Search(Search),
    Compute(Vec<Compute>),
    OrderBy(Vec<OrderBy>),
    Top(u64),
    Skip(u64),
    /// `topcount` sorts descending, `bottomcount` ascending.
    Extremes {
        count: Expr,
        by: OrderBy,
    },
    Concat(Span, Vec<Vec<Transformation>>),
    Identity,
    Unsupported(Unsupported),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    pub kind: AggregateKind,
    pub alias: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub enum AggregateKind {
    /// `$count`, after the navigations that lead to it, if any.
    Count(Vec<Name>),
    With(Expr, Method),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Sum,
    Min,
    Max,
    Average,
    CountDistinct,
}
