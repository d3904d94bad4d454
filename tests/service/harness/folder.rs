use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;

use rusqlite::types::ValueRef;

use super::postgres::{Database, Session, server_url};
use super::template::TENANT_ALONE;
use super::{PASSWORD, TENANT};

/// A working folder with a place for tenants, and the commands that work on them.
pub struct Folder {
    files: tempfile::TempDir,
    /// With none, the tenants are SQLite files.
    pub(super) database: Option<Database>,
    largest_file: Mutex<Option<u64>>,
}

pub struct Output {
    pub success: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// What a command that must succeed printed.
    #[track_caller]
    pub fn ok(self) -> String {
        assert!(self.success, "{}", self.stderr);
        self.stdout.trim_end().to_owned()
    }
}

impl Folder {
    pub(super) fn new(database: Option<Database>) -> Self {
        Self { files: tempfile::tempdir().unwrap(), database, largest_file: Mutex::default() }
    }

    /// On whichever database the tests are run on.
    pub fn empty() -> Self {
        Self::new(server_url().map(|_| Database::empty()))
    }

    /// Empty, and always on SQLite.
    pub fn sqlite() -> Self {
        Self::new(None)
    }

    /// Empty, and always on PostgreSQL.
    pub fn postgres() -> Self {
        Self::new(Some(Database::empty()))
    }

    pub fn with_tenant() -> Self {
        TENANT_ALONE.copy()
    }

    pub fn and_tenant(self) -> Self {
        self.run(&["tenant", "add", TENANT]).ok();
        self
    }

    /// There is none on SQLite.
    pub fn database_url(&self) -> Option<&str> {
        self.database.as_ref().map(|database| database.url.as_str())
    }

    /// Runs a statement on the tenant behind the program's back. Gives the first column as text, where a null is empty.
    #[track_caller]
    pub fn sql(&self, sql: &str) -> Vec<String> {
        if let Some(url) = self.database_url() {
            return Session::open(url).unwrap().run(&format!("SET search_path = scorebook_{TENANT}; {sql}"));
        }
        let as_text = |row: &rusqlite::Row| {
            Ok(match row.get_ref(0)? {
                ValueRef::Null => String::new(),
                ValueRef::Integer(number) => number.to_string(),
                ValueRef::Real(number) => number.to_string(),
                ValueRef::Text(bytes) | ValueRef::Blob(bytes) => String::from_utf8_lossy(bytes).into_owned(),
            })
        };
        let file = super::sqlite::database(self);
        file.prepare(sql).unwrap().query_map([], as_text).unwrap().map(Result::unwrap).collect()
    }

    /// All that is kept of the tenant: SQLite's files byte for byte, or PostgreSQL's rows and statistics as text.
    pub fn stored(&self) -> String {
        if self.database.is_none() {
            let files = std::fs::read_dir(self.data()).unwrap().map(|file| file.unwrap().path());
            let files = files.filter(|file| !file.ends_with(super::sqlite::RESERVE_FILE));
            return files.map(|file| String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned()).collect();
        }
        let tables = self.sql("SELECT quote_ident(tablename) FROM pg_tables WHERE schemaname = current_schema()");
        let rows: String = tables.iter().map(|table| format!("SELECT whole::text FROM {table} whole;")).collect();
        let statistics = "SELECT whole::text FROM pg_stats whole WHERE schemaname = current_schema()";
        self.sql(&format!("SET bytea_output = escape; {rows} {statistics}")).concat()
    }

    pub fn path(&self) -> &Path {
        self.files.path()
    }

    pub fn data(&self) -> PathBuf {
        self.path().join("data")
    }

    /// The most bytes that a file may have, for the commands and servers that start from now on.
    pub fn limit_file_size(&self, bytes: Option<u64>) {
        *self.largest_file.lock().unwrap() = bytes;
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let program = env!("CARGO_BIN_EXE_scorebook");
        let mut command = Command::new(program);
        if let Some(bytes) = *self.largest_file.lock().unwrap() {
            command = Command::new("/bin/sh");
            command.args(["-c", &format!(r#"ulimit -S -f {} && exec "$0" "$@""#, bytes / 512), program]);
        }
        command.env_clear().env("SCOREBOOK_DATA", self.data()).current_dir(self.path()).args(arguments);
        command.envs(self.database_url().map(|url| ("SCOREBOOK_DATABASE_URL", url)));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &str) -> Output {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command that refuses its arguments may be gone before it reads.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output { success: output.status.success(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// Imports files given as name and content.
    pub fn import(&self, files: &[(&str, &str)]) -> Output {
        let sheets = tempfile::tempdir_in(self.path()).unwrap();
        files.iter().for_each(|(name, content)| std::fs::write(sheets.path().join(name), content).unwrap());
        self.run(&["import", sheets.path().to_str().unwrap()])
    }

    /// Exports the tenant, and returns the path of the new folder.
    pub fn export(&self) -> String {
        let path = tempfile::tempdir_in(self.path()).unwrap().keep().to_str().unwrap().to_owned();
        self.run(&["export", &path]).ok();
        path
    }

    /// Returns the user's id.
    pub fn add_user(&self, name: &str, role: &str) -> i64 {
        let arguments = ["user", "add", name, "--role", role, "--password-stdin", "--tenant", TENANT];
        self.run_with_input(&arguments, PASSWORD).ok().parse().unwrap()
    }
}
