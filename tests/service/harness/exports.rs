//! Editing an export, as someone with a spreadsheet does.

/// Gives the cells of each row of `Answers.csv` to `edit`, the header first.
pub fn edit_answers(export: &str, mut edit: impl FnMut(&mut Vec<String>)) {
    let path = format!("{export}/Answers.csv");
    let before = std::fs::read(&path).unwrap();
    let mut sheet = csv::Writer::from_path(&path).unwrap();
    for row in csv::ReaderBuilder::new().has_headers(false).from_reader(&before[..]).records() {
        let mut cells = row.unwrap().iter().map(str::to_owned).collect();
        edit(&mut cells);
        sheet.write_record(cells).unwrap();
    }
}

pub fn edit_score(export: &str, question: i64, result: i64, score: i64) {
    let mut place = None;
    edit_answers(export, |cells| match place {
        None => place = cells.iter().position(|heading| heading == "ActualScore"),
        Some(place) if cells[..2] == [question.to_string(), result.to_string()] => cells[place] = score.to_string(),
        Some(_) => {}
    });
}
