//! What particular texts parse to.

use super::{V2, V3, V4};
use crate::engine::syntax::{self, ExprKind, Literal, Segment, expression, options, path, system_option};

#[test]
fn queries_have_a_canonical_form() {
    for (settings, query, canonical) in [
        (V4, "FILTER=(A+EQ+1)+Or+((B)+and+C)", "$filter=A eq 1 or B and C"),
        (V4, "%24filter=(1 sub 2) sub (3 sub 4) mul 5", "$filter=1 sub 2 sub (3 sub 4) mul 5"),
        (V4, "$filter=not (A in (1)) and (not A) in (true)", "$filter=not A in (1) and (not A) in (true)"),
        (V4, "$filter=A in ('\"','it''s','%2525')", "$filter=A in ('\"','it''s','%25')"),
        (V4, r#"$filter=A in ["\ud83d\ude00\"",B]"#, "$filter=A in ['😀\"',B]"),
        (V4, "$filter=A gt 2024-05-01T12:30+02:00", "$filter=A gt 2024-05-01T12:30:00+02:00"),
        (V4, "$filter=1e+2 add 9223372036854775808", "$filter=1e2 add 9223372036854776000.0"),
        (V4, "$filter=case(A gt 10:20,B lt 10:20:30)", "$filter=case(A gt 10 : 20,B lt 10:20:00 : 30)"),
        (V4, "$search=a b OR NOT c", "$search=\"a\" AND \"b\" OR NOT \"c\""),
        (V4, "expand=A(search=a;b;top=1;@p=2)", "$expand=A($search=\"a;b\";$top=1;@p=2)"),
        (V4, "$top=99999999999999999999&other=1", "$top=9223372036854775807"),
        (V2, "$filter=substringof('x',Name) eq true", "$filter=contains(Name,'x') eq true"),
        (V2, "$filter=(cast(N,'Edm.Int32')) eq 1L add 2M add 3f", "$filter=cast(N,Edm.Int32) eq 1 add 2.0 add 3e0"),
        (V2, "$filter=datetime'1969-12-31T23:59:59.1234567'", "$filter=1969-12-31T23:59:59.1234567Z"),
        (V3, "$filter=time'PT25H'&top=1", "$filter=duration'P1DT1H0M0S'"),
        (V3, "$inlinecount=allpages&$expand=A/B&$select=A/*", "$count=true&$select=A/*&$expand=A/B"),
    ] {
        let pairs = options(query, settings).unwrap_or_else(|error| panic!("{query}: {error}")).pairs();
        assert_eq!(
            pairs.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join("&"),
            canonical
        );
    }
}

#[test]
fn in_binds_tighter_than_not() {
    let kind = expression("not A in (1)", "$filter", V4).unwrap().kind;
    assert!(matches!(kind, ExprKind::Not(inner) if matches!(inner.kind, ExprKind::In(..))));
}

#[test]
fn a_path_is_split_before_it_is_decoded() {
    let segments = path("Sets%28B=5L,A=%27a%2Fb+%2520%27%29/Nav()/$value/", V2).unwrap();
    let [Segment::Member(_), Segment::Key(key), Segment::Member(nav), Segment::Value] = &segments[..] else {
        panic!("{segments:?}")
    };
    assert_eq!(key.parts[1].1.kind, ExprKind::Literal(Literal::String("a/b+%20".into())));
    assert_eq!((nav.text.as_str(), nav.span.offset), ("Nav", 23));
    assert_eq!(path("", V4).unwrap(), []);
}

#[test]
fn opaque_and_custom_options_are_only_decoded() {
    let options = options("$skiptoken=a+(%27=&$format=application/atom+xml&a+b=c+d", V3).unwrap();
    assert_eq!(options.skip_token.unwrap(), "a+('=");
    assert_eq!(options.format.unwrap(), "application/atom+xml");
    assert_eq!(options.custom, [("a b".into(), "c d".into())]);
}

#[test]
fn system_options_are_known_by_any_spelling_of_the_version() {
    assert_eq!(system_option("%24top=1", V2.version), Some("$top"));
    assert_eq!(system_option("SkipToken=1", V4.version), Some("$skiptoken"));
    assert_eq!(system_option("top=1", V3.version), None);
}

#[test]
fn bare_values_take_the_whole_text() {
    let instant = |nanos, offset_minutes| Some(Literal::DateTime { nanos, offset_minutes });
    assert_eq!(syntax::date_time("1970-01-01T01:00+01:00"), instant(0, 60));
    assert_eq!(syntax::date_time("1970-01-01T00:00:00.123456789012"), instant(123_456_789, 0));
    assert_eq!(syntax::date_time("1970-01-01T00:00:00.000000000001Z"), instant(1, 0));
    assert_eq!(syntax::date_time("1970-01-01T01:00 01:00"), None);
    assert_eq!(syntax::date("1969-12-31"), Some(Literal::Date(-1)));
    assert_eq!(syntax::date("2023-02-29"), None);
    assert_eq!(syntax::time_of_day("24:00"), None);
    assert_eq!(syntax::duration("-PT1M0.5S"), Some(Literal::Duration(-60_500_000_000)));
    assert_eq!(syntax::duration("P1DT"), None);
    assert_eq!(syntax::number("-9223372036854775808"), Some(Literal::Integer(i64::MIN)));
    assert_eq!(syntax::number("1L"), None);
    let guid = "01234567-89AB-CDEF-0123-456789ABCDEF";
    assert_eq!(syntax::guid(guid), Some(Literal::Guid(guid.to_lowercase())));
}
