//! Small files that would take long to read, or fill the memory.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::{OUT_OF_5, counts, intake, refused};
use crate::harness::{Reply, Server};

fn with_questions(total: usize) -> String {
    let headings: String = (1..=total).map(|number| format!(",Q{number}")).collect();
    format!("Student{headings}\nAnn{}\n", ",x".repeat(total))
}

/// A workbook of one answer, with `padding` added to a part just before `mark`.
fn workbook_with(part: &str, mark: &str, padding: &str) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write_row_matrix(0, 0, [["Student", "Q1"], ["Ann", "x"]]).unwrap();
    let mut plain = zip::ZipArchive::new(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
    let mut padded = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..plain.len() {
        let file = plain.by_index(index).unwrap();
        let name = String::from_utf8(file.name_raw().to_vec()).unwrap();
        let mut xml = std::io::read_to_string(file).unwrap();
        if name == part {
            xml.insert_str(xml.find(mark).unwrap(), padding);
        }
        padded.start_file(name, SimpleFileOptions::default()).unwrap();
        padded.write_all(xml.as_bytes()).unwrap();
    }
    padded.finish().unwrap().into_inner()
}

fn post(server: &Server, flags: &str, sheet: impl Into<Vec<u8>>) -> Reply {
    let url = format!("intake?assessment=Quiz&max-score=5{flags}");
    server.admin().on("rest").request("POST", &url).body("application/octet-stream", sheet).send()
}

#[test]
fn a_row_of_more_cells_than_a_spreadsheet_has_is_refused() {
    let server = Server::empty();
    let commas = ",".repeat(4_000_000);
    assert!(refused(&server, &format!("Student,Q1{commas}\nAnn,x\n"), OUT_OF_5).contains("line 1: The row has more"));
    assert!(refused(&server, &format!("Student,Q1\nAnn,x{commas}\n"), OUT_OF_5).contains("more than 16384 cells"));
    assert!(post(&server, "", with_questions(50_000)).expect(400).text().contains("more than 16384 cells"));

    let spare = &commas[..16_382];
    intake(&server, "quiz.csv", format!("Student,Q1{spare}\nAnn,x{spare}\nStudent,Q1{spare}\n"), OUT_OF_5).ok();
    assert_eq!(counts(&server)[3..6], [1, 1, 1]);
}

#[test]
fn the_number_of_columns_is_the_operators_to_raise() {
    let server = Server::empty();
    assert!(post(&server, "", with_questions(2_000)).expect(400).text().contains("more than 2000 columns"));
    assert!(post(&server, "&max-columns=3000", with_questions(2)).expect(400).text().contains("no parameter"));
    assert!(refused(&server, &with_questions(3), &["--max-score=5", "--max-columns=3"]).contains("--max-columns"));
    intake(&server, "quiz.csv", with_questions(3), &["--max-score=5", "--max-columns=4"]).ok();
}

#[test]
fn a_workbook_is_measured_by_the_memory_that_it_would_take() {
    let server = Server::empty();
    let lines: String = (3..12_000).map(|line| format!(r#"<row r="{line}"><c><v>1</v></c></row>"#)).collect();
    // Each unpacks to under half of the limit.
    for (part, mark, padding) in [
        ("xl/sharedStrings.xml", "</sst>", "<si/>".repeat(30_000)),
        ("xl/styles.xml", "</cellXfs>", "<xf/>".repeat(30_000)),
        ("xl/worksheets/sheet1.xml", "</sheetData>", lines),
    ] {
        let flags = ["--max-score=5", "--max-workbook-size=1000000"];
        let output = intake(&server, "quiz.xlsx", workbook_with(part, mark, &padding), &flags);
        assert!(!output.success && output.stderr.contains("--max-workbook-size"), "{part}: {}", output.stderr);
    }
    let empty_strings = |total| workbook_with("xl/sharedStrings.xml", "</sst>", &"<si/>".repeat(total));
    assert!(post(&server, "", empty_strings(6_000_000)).expect(400).text().contains("unpacks to over"));
    post(&server, "", empty_strings(1_000)).expect(200);
}
