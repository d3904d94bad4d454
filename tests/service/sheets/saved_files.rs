//! Files as people save them give what the clean file gives, or a message that names the flag.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::{Value, json};

use crate::harness::assertions::assert_refused;
use crate::harness::rows::pick_each;
use crate::harness::{Output, Server};

fn import(server: &Server, content: impl AsRef<[u8]>, flags: &str) -> Output {
    std::fs::write(server.folder.path().join("Assessments.csv"), content).unwrap();
    server.folder.run(&["import", "Assessments.csv"].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>())
}

/// What the import stored, which is then deleted.
#[track_caller]
fn loaded(server: &Server, content: impl AsRef<[u8]>, flags: &str, columns: &[&str]) -> Value {
    import(server, content, flags).ok();
    let rows = server.admin().rows("Assessments");
    rows.iter().for_each(|row| drop(server.admin().delete(&format!("Assessments({})", row["ID"])).expect(204)));
    pick_each(&rows, columns)
}

#[test]
fn encodings_and_layouts_read_alike() {
    let server = Server::empty();
    let clean = "ID,Name,Description\n1,Zoë’s café,\"a, b;\nc\"\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let layouts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        format!("Autumn \"papers\nExported,today\n\n{clean}\n,,\n{}\n\u{1a}", clean.lines().next().unwrap()),
        "sep=;\nID;Name;Description\n1;Zoë’s café;\"a, b;\nc\"".into(),
        "\"ID\"\t\"Name\"\t\"Description\"\n\"1\"\t\"Zoë’s café\"\t\"a, b;\nc\"\n".into(),
        "ID, Name, Description\n1, Zoë’s café, \"a, b;\nc\"\n".into(),
        ",i_d ,NAME,description,\n  \n, 1 ,Zoë’s café,\"a, b;\nc\",,\n".into(),
    ];
    let encodings = [
        utf16(u16::to_le_bytes, &layouts[0]),
        utf16(u16::to_be_bytes, &layouts[0]),
        utf16(u16::to_le_bytes, clean),
        encoding_rs::WINDOWS_1252.encode(clean).0.into(),
    ];
    for content in layouts.map(String::into_bytes).into_iter().chain(encodings) {
        let rows = loaded(&server, &content, "", &["ID", "Name", "Description"]);
        assert_eq!(rows, json!([[1, "Zoë’s café", "a, b;\nc"]]), "{}", String::from_utf8_lossy(&content));
    }
    assert_eq!(loaded(&server, "Name\n as typed \n", "", &["Name"]), json!([[" as typed "]]));
}

#[test]
fn another_code_page_must_be_named() {
    let server = Server::empty();
    let russian = encoding_rs::WINDOWS_1251.encode("Name\nКонтрольная работа\n").0;
    assert_refused(import(&server, &russian, ""), "--encoding");
    assert_eq!(loaded(&server, &russian, "--encoding windows-1251", &["Name"]), json!([["Контрольная работа"]]));
    assert!(import(&server, b"Name\nCaf\xe9 cr\xe8me\n", "").stderr.contains("read as windows-1252"));
}

#[test]
fn empty_text_is_kept_apart_from_null_where_the_file_says_so() {
    let server = Server::empty();
    let sheet = "Name,Author,Description,EmptyText\n\"\",,\"a\r\nb\",Author\n";
    assert_eq!(loaded(&server, sheet, "", &["Name", "Author", "Description"]), json!([[null, "", "a\r\nb"]]));
}

#[test]
fn numbers_are_read_in_their_usual_spellings() {
    let server = Server::empty();
    let sheet = |cells: &[&str]| format!("Name;Revision\nx;{}\n", cells.join("\nx;"));
    for (cells, flags, expected) in [
        (&["5,0", "+7", "−3", "1 234", "1\u{a0}234", "'12"][..], "", json!([[5], [7], [-3], [1234], [1234], [12]])),
        (&["1.000", "1.234.567"], "", json!([[1000], [1_234_567]])),
        (&["1.000", "2.0", "1.25E+2"], "", json!([[1], [2], [125]])),
        (&["1,234"], "--decimal-mark point", json!([[1234]])),
        (&["1,38511E+09"], "--accept-rounded", json!([[1_385_110_000]])),
    ] {
        assert_eq!(loaded(&server, sheet(cells), flags, &["Revision"]), expected, "{cells:?}");
    }
    for (cells, cause) in [
        (&["1.000"][..], "--decimal-mark"),
        (&["1,234"], "--decimal-mark"),
        (&["1.0", "2,0"], "line 3, column Revision, value '2,0': Its decimal mark"),
        (&["5.54809E+13"], "--accept-rounded"),
        (&["2,5"], "must be a whole number"),
        (&["1 2"], "must be a whole number"),
    ] {
        assert_refused(import(&server, sheet(cells), ""), cause);
    }
}

#[test]
fn times_are_read_in_their_usual_spellings() {
    let server = Server::empty();
    let sheet = |cells: &str| format!("Name;Created Date Time\nx;{}\n", cells.replace('|', "\nx;"));
    for (cells, flags) in [
        ("2026-02-01 14:30|2026/02/01 3:30:00 PM GMT+1|01.02.2026 14:30:00|2026-02-01 09:30:00-05:00", ""),
        ("1 Feb 2026 14:30|February 1st, 2026, 2:30\u{202f}p.m.|Sun, 01 Feb 2026 14:30:00 GMT|01-Feb-26 14:30", ""),
        ("01/02/2026 14:30|1/2/26 14:30", "--date-order dmy"),
        ("2/1/2026 2:30 PM", "--date-order mdy"),
        ("2026-02-01T09:30:00|2026-02-01 09:30 EST|2026-02-01T14:30:00Z", "--time-zone America/New_York"),
    ] {
        let expected = vec![["2026-02-01T14:30:00Z"]; cells.split('|').count()];
        assert_eq!(loaded(&server, sheet(cells), flags, &["CreatedDateTime"]), json!(expected), "{cells}");
    }
    let settled_later = loaded(&server, sheet("01/02/2026|01/13/2026"), "", &["CreatedDateTime"]);
    assert_eq!(settled_later, json!([["2026-01-02T00:00:00Z"], ["2026-01-13T00:00:00Z"]]));
    for (cells, flags, cause) in [
        (
            "01/02/2026",
            "",
            "may be 2026-02-01 or 2026-01-02, since the day or the month may come first. Give --date-order",
        ),
        ("13/01/2026|01/13/2026", "", "line 3, column Created Date Time, value '01/13/2026': Its day and month"),
        ("2026-02-01 09:30 EST", "", "--time-zone"),
        ("2026-10-25 02:30", "--time-zone Europe/Berlin", "The clocks changed"),
        ("30.02.2026", "", "must be a time"),
        ("46054.6", "", "must be a time"),
    ] {
        assert_refused(import(&server, sheet(cells), flags), cause);
    }
}

#[test]
fn a_workbook_is_read_by_its_cells_types() {
    let server = Server::empty();
    let book = |id: f64, names: &[&str]| {
        let mut book = Workbook::new();
        book.add_worksheet().write(0, 0, "Read me first").unwrap();
        for name in names {
            let sheet = book.add_worksheet().set_name(*name).unwrap();
            sheet.write(0, 0, "Papers").unwrap().write_row(2, 1, ["ID", "Name", "CreatedDateTime"]).unwrap();
            let time = ExcelDateTime::parse_from_str("2026-02-01 14:30:05").unwrap();
            sheet.write(3, 1, id).unwrap().write(3, 2, *name).unwrap();
            sheet.write_with_format(3, 3, time, &Format::new().set_num_format("m/d/yy h:mm")).unwrap();
        }
        book.save_to_buffer().unwrap()
    };
    let (id, columns) = (55_480_852_159_602.0, ["ID", "Name", "CreatedDateTime"]);
    let expected = json!([[55_480_852_159_602_i64, "Spring", "2026-02-01T14:30:05Z"]]);
    assert_eq!(loaded(&server, book(id, &["Spring"]), "", &columns), expected);
    assert_refused(import(&server, book(id, &["Autumn", "Spring"]), ""), "--worksheet");
    assert_eq!(loaded(&server, book(id, &["Autumn", "Spring"]), "--worksheet spring", &columns), expected);
    assert_refused(import(&server, book(1.23456789012345e17, &["Spring"]), ""), "line 4, column ID, value '1.2");
}
