//! The flags of the command, which are also the parameters of the route.

use clap::Args;

use crate::sheets::ReadOptions;

#[derive(Args)]
#[group(id = "intake")]
pub struct Options {
    /// The assessment, by name or id. A new name creates it [default: the file's name]
    #[arg(long, value_name = "NAME")]
    pub assessment: Option<String>,
    /// The rubric of new questions, by name or id
    #[arg(long, value_name = "NAME")]
    pub rubric: Option<String>,
    /// Score new questions from 0 to N, with a rubric of one dimension
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i16).range(1..))]
    pub max_score: Option<i16>,
    /// The column that tells participants apart, by heading or number. Several are joined
    #[arg(long, value_name = "COLUMN")]
    pub participant: Vec<String>,
    /// With a row per answer, the column that names the question
    #[arg(long, value_name = "COLUMN")]
    pub question: Option<String>,
    /// With a row per answer, the column that holds the answer
    #[arg(long, value_name = "COLUMN")]
    pub answer: Option<String>,
    /// With a row per participant, the columns that are questions, such as Q1,Q2 or 4-9
    #[arg(long, value_name = "COLUMNS", conflicts_with_all = ["question", "answer"])]
    pub questions: Vec<String>,
    /// The column of the participant's group
    #[arg(long, value_name = "COLUMN")]
    pub group: Option<String>,
    /// The column of the time of finishing
    #[arg(long, value_name = "COLUMN")]
    pub time: Option<String>,
    /// Columns to leave out
    #[arg(long, value_name = "COLUMNS")]
    pub ignore: Vec<String>,
    /// Check and count everything, and keep nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub reading: ReadOptions,
}

impl Options {
    /// Every mention of a column.
    pub(super) fn columns(&self) -> impl Iterator<Item = &String> {
        let single = [&self.question, &self.answer, &self.group, &self.time].into_iter().flatten();
        single.chain(&self.participant).chain(&self.questions).chain(&self.ignore)
    }
}
