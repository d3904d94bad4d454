use super::*;

const NAMESPACES: &str = concat!(
    r#"xmlns="http://www.w3.org/2005/Atom" xmlns:d="http://schemas.microsoft.com/ado/2007/08/dataservices" "#,
    r#"xmlns:m="http://schemas.microsoft.com/ado/2007/08/dataservices/metadata""#
);
const RELATED: &str = "http://schemas.microsoft.com/ado/2007/08/dataservices/related";
const V4: &str = r##"{"@odata.type":"#M.T", "@id":"T(1)", "@x.y":[1], "A@odata.type":"Int64", "A":123456789012345678901,
    "B":"\"é\u00e9\\", "C":null, "D":true, "E":-1.50e3, "G@odata.bind":"G(1)", "H@bind":["H(1)"], "H":[{"@id":"H(2)"}]}"##;
const VERBOSE: &str = r#"{"d":{"__metadata":{"uri":"T(1)","type":"M.T"}, "A":{"__deferred":{"uri":"x"}},
    "B":{"results":[{"N":"\/Date(5)\/"}],"__count":"1"}, "C":{"__metadata":{"uri":"C(1)"}}}}"#;

const BOUNDS: Bounds = Bounds { nesting: 8, values: 250_000 };

fn body(text: &(impl AsRef<[u8]> + ?Sized)) -> Body<'_> {
    Body { content_type: None, bytes: text.as_ref(), bounds: BOUNDS }
}

fn typed<'a>(content_type: &'a str, bytes: &'a [u8]) -> Body<'a> {
    Body { content_type: Some(content_type), ..body(bytes) }
}

fn atom(content: &str) -> String {
    format!("<?xml version='1.0' encoding='utf-8'?>\n<entry {NAMESPACES}>{content}</entry>\n")
}

fn properties(content: &str) -> String {
    atom(&format!("<content><m:properties>{content}</m:properties></content>"))
}

fn linked_atom() -> String {
    atom(&format!(
        r#"<id> T(1) </id><category term="M.T" scheme="http://schemas.microsoft.com/ado/2007/08/dataservices/scheme"/>
        <link rel="edit" href="x"/><link rel="{RELATED}/A" href="A(1)"/><link rel="{RELATED}/B"><m:inline/></link>
        <link rel="{RELATED}/A" href="A('&amp;')"/><link rel="{RELATED}/C"><m:inline><entry><id/></entry></m:inline></link>
        <link rel="{RELATED}/D"><m:inline><feed><title/><entry/><entry/></feed></m:inline></link>
        <content src="x"/><m:properties><d:E m:null="true"/><d:F>1&#x41;</d:F></m:properties>"#
    ))
}

fn outline(entry: &Entry) -> String {
    let fields = entry.fields.iter().map(|(name, field)| match field {
        Field::Scalar(value) => format!("{name}={value:?}"),
        Field::One(entry) => format!("{name}={}", outline(entry)),
        Field::Many(entries) => format!("{name}=[{}]", entries.iter().map(outline).collect::<String>()),
        Field::Links(urls) => format!("{name}->{}", urls.join("+")),
    });
    let words: Vec<_> = entry.id.iter().chain(&entry.type_name).cloned().chain(fields).collect();
    format!("{{{}}}", words.join(" "))
}

fn read(text: &str) -> String {
    outline(&body(text).entry().unwrap())
}

#[test]
fn reads_each_json_dialect() {
    assert_eq!(
        read(V4),
        concat!(
            r#"{T(1) M.T A=Number("123456789012345678901") B=String("\"éé\\") C=Null D=Boolean(true) "#,
            r#"E=Number("-1.50e3") G->G(1) H->H(1) H=[{H(2)}]}"#
        )
    );
    assert_eq!(read(VERBOSE), r#"{T(1) M.T B=[{N=String("/Date(5)/")}] C={C(1)}}"#);
    assert_eq!(read("\u{feff} {\"odata.type\":\"M.T\",\"odata.etag\":\"x\",\"G@odata.bind\":null}"), "{M.T G=Null}");
}

#[test]
fn reads_atom() {
    assert_eq!(read(&linked_atom()), r#"{T(1) M.T A->A(1)+A('&') B=Null C={} D=[{}{}] E=Null F=Untyped("1A")}"#);
    assert_eq!(
        read(&properties("<d:A> a\r\n&#13;&lt;<![CDATA[&lt;]]> </d:A><d:B/>")),
        r#"{A=Untyped(" a\r\n\r<&lt; ") B=Untyped("")}"#
    );
    assert_eq!(read(&properties("<d:A>1</d:A>").replace("d:", "q:").replace(":d=", ":q=")), r#"{A=Untyped("1")}"#);
}

#[test]
fn refusals_name_their_cause() {
    let cases = [
        (" ".into(), Code::InvalidBody, "empty"),
        ("a=1".into(), Code::InvalidBody, "neither"),
        ("[]".into(), Code::InvalidBody, "object"),
        (r#"{"A":1,}"#.into(), Code::InvalidBody, "column 8"),
        (r#"{"A":1,"\u0041":2}"#.into(), Code::InvalidBody, "'A' is given more"),
        (r#"{"A":{},"A@bind":"x"}"#.into(), Code::InvalidBody, "'A' is given more"),
        (r#"{"A":[1]}"#.into(), Code::InvalidBody, "item 1"),
        (r#"{"A":"\ud800"}"#.into(), Code::InvalidBody, "surrogate"),
        (r#"{"A@bind":[1]}"#.into(), Code::InvalidBody, "URL"),
        (r#"{"A@odata.delta":[]}"#.into(), Code::NotImplemented, "Delta"),
        (r#"{"A":[{"@removed":{}}]}"#.into(), Code::NotImplemented, "@removed"),
        (format!("<!DOCTYPE entry><entry {NAMESPACES}/>"), Code::InvalidBody, "DOCTYPE"),
        ("<entry/>".into(), Code::InvalidBody, "namespace"),
        (format!("<entry {NAMESPACES}>"), Code::InvalidBody, "ends before"),
        (atom("") + "<entry/>", Code::InvalidBody, "second root"),
        (properties("<d:A/><d:A/>"), Code::InvalidBody, "'A' is given more"),
        (properties("<A/>"), Code::InvalidBody, "namespace"),
        (properties("<x:A/>"), Code::InvalidBody, "prefix 'x'"),
        (properties("<d:A>&nbsp;</d:A>"), Code::InvalidBody, "&nbsp;"),
        (properties("<d:A>a<d:b/></d:A>"), Code::InvalidBody, "mixes"),
        (format!("[{}0]", "0,".repeat(BOUNDS.values)), Code::TooLarge, "values"),
    ];
    for (text, code, words) in cases {
        let error = body(&text).entry().unwrap_err();
        assert!(error.code == code && error.message.contains(words), "{words}: {error:?}");
    }
    assert_eq!(typed("text/plain", b"{}").entry().unwrap_err().code, Code::UnsupportedMediaType);
}

#[test]
fn nesting_is_limited_whatever_the_setting() {
    let json = |depth| format!("{}1{}", r#"{"A":"#.repeat(depth), "}".repeat(depth));
    let xml = |depth: usize| properties(&("<d:A>".repeat(depth - 3) + &"</d:A>".repeat(depth - 3)));
    for nested in [&json as &dyn Fn(usize) -> String, &xml] {
        assert!(body(&nested(8)).entry().is_ok());
        assert_eq!(body(&nested(9)).entry().unwrap_err().code, Code::TooComplex);
        let unlimited =
            |depth| Body { bounds: Bounds { nesting: usize::MAX, ..BOUNDS }, ..body(&nested(depth)) }.entry();
        assert!(unlimited(Budget::NESTING_CEILING).is_ok());
        assert_eq!(unlimited(100_000).unwrap_err().code, Code::TooComplex);
    }
}

#[test]
fn reads_one_property() {
    for text in [r#"{"@odata.context":"x","value":5}"#, r#"{"N":5}"#, r#"{"d":{"N":5}}"#] {
        assert_eq!(body(text).property("N").unwrap(), Scalar::Number("5".into()));
    }
    assert_eq!(body(r#"{"odata.null":true}"#).property("N").unwrap(), Scalar::Null);
    assert_eq!(body(&format!("<d:N {NAMESPACES}>5</d:N>")).property("N").unwrap(), Scalar::Untyped("5".into()));
    for text in ["{}", r#"{"M":5}"#, r#"{"M":5,"N":5}"#, r#"{"N":{}}"#, "<M>5</M>"] {
        assert_eq!(body(text).property("N").unwrap_err().code, Code::InvalidBody);
    }
}

#[test]
fn reads_a_reference() {
    for text in [r#"{"@odata.id":"G"}"#, r#"{"@id":"G"}"#, r#"{"d":{"uri":"G"}}"#, r#"{"url":"G"}"#, "<uri> G </uri>"] {
        assert_eq!(body(text).reference().unwrap(), "G");
    }
    for text in ["{}", r#"{"uri":1}"#, r#"{"uri":"G","url":"H"}"#, "<uri/>"] {
        assert_eq!(body(text).reference().unwrap_err().code, Code::InvalidBody);
    }
}

#[test]
fn decodes_without_loss() {
    assert_eq!(typed("text/plain; Charset=\"ISO-8859-1\"", b"\xe9").text().unwrap(), "é");
    assert_eq!(typed("text/plain;charset=utf-16", b"\xfe\xff\0\xe9").text().unwrap(), "é");
    assert_eq!(typed("text/plain", b"\xe9").text().unwrap_err().code, Code::InvalidBody);
    assert_eq!(typed("text/plain;charset=x", b"").text().unwrap_err().code, Code::UnsupportedMediaType);
    assert_eq!(body(b"<?xml version='1.0' encoding='latin1'?><uri>\xe9</uri>").reference().unwrap(), "é");
    assert_eq!(body("<?xml version='1.0' encoding='utf-16'?><uri>é</uri>").reference().unwrap(), "é");
}

#[test]
fn damaged_bodies_never_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    for original in [V4, VERBOSE, &linked_atom(), &properties("<d:A><![CDATA[a]]>&amp;</d:A>")] {
        for _ in 0..2_000 {
            let bytes = mutation::mutate(&mut random, original.as_bytes());
            let body = body(&bytes);
            let _ = (body.entry(), body.property("A"), body.reference(), body.text());
        }
    }
}
