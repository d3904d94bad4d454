use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};

use super::{Client, PASSWORD, TENANT};

/// A data folder, and the commands that work on it.
pub struct Folder(tempfile::TempDir, Mutex<Option<u64>>);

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
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap(), Mutex::default())
    }

    pub fn with_tenant() -> Self {
        let folder = Self::empty();
        folder.run(&["tenant", "add", TENANT]).ok();
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn data(&self) -> PathBuf {
        self.path().join("data")
    }

    /// The most bytes that a file may have, for the commands and servers that start from now on.
    pub fn limit_file_size(&self, bytes: Option<u64>) {
        *self.1.lock().unwrap() = bytes;
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let program = env!("CARGO_BIN_EXE_scorebook");
        let mut command = Command::new(program);
        if let Some(bytes) = *self.1.lock().unwrap() {
            command = Command::new("/bin/sh");
            command.args(["-c", &format!(r#"ulimit -S -f {} && exec "$0" "$@""#, bytes / 512), program]);
        }
        command.env_clear().env("SCOREBOOK_DATA", self.data()).current_dir(self.path()).args(arguments);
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

    /// Returns the user's id.
    pub fn add_user(&self, name: &str, role: &str) -> i64 {
        let arguments = ["user", "add", name, "--role", role, "--password-stdin", "--tenant", TENANT];
        self.run_with_input(&arguments, PASSWORD).ok().parse().unwrap()
    }
}

pub struct Server {
    process: Process,
    pub folder: Arc<Folder>,
    /// Host and port.
    pub address: String,
    log: Arc<Mutex<String>>,
    users: Mutex<HashMap<String, Client>>,
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Server {
    /// With the built-in sample data.
    pub fn demo() -> Self {
        Self::start(Folder::empty(), &["demo"])
    }

    /// With one tenant that holds nothing.
    pub fn empty() -> Self {
        Self::start(Folder::with_tenant(), &["serve"])
    }

    /// `arguments` are `serve` or `demo`, and any settings.
    pub fn start(folder: impl Into<Arc<Folder>>, arguments: &[&str]) -> Self {
        let folder = folder.into();
        let mut process = Process(folder.command(arguments).args(["--listen", "127.0.0.1:0"]).spawn().unwrap());
        let mut lines = BufReader::new(process.0.stderr.take().unwrap()).lines().map_while(Result::ok);
        let mut early = String::new();
        let address = lines.find_map(|line| {
            early += &format!("{line}\n");
            Some(serde_json::from_str::<serde_json::Value>(&line).ok()?["address"].as_str()?.to_owned())
        });
        let address = address.unwrap_or_else(|| panic!("the server did not start: {early}"));
        let log = Arc::new(Mutex::new(early));
        let kept = Arc::clone(&log);
        std::thread::spawn(move || lines.for_each(|line| *kept.lock().unwrap() += &format!("{line}\n")));
        Self { process, folder, address, log, users: Mutex::default() }
    }

    /// Sends SIGKILL, and starts again on the same folder with another port. Ask for the users again.
    pub fn crash_and_restart(self, arguments: &[&str]) -> Self {
        drop(self.process);
        let server = Self::start(self.folder, arguments);
        for (name, Client { id, .. }) in self.users.into_inner().unwrap() {
            let client = Client { id, ..server.anonymous().basic(&name, PASSWORD) };
            server.users.lock().unwrap().insert(name, client);
        }
        server
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.address)
    }

    /// A client of the v4 root, as a user who is made on first use.
    pub fn user(&self, name: &str, role: &str) -> Client {
        let sign_up = || Client { id: self.folder.add_user(name, role), ..self.anonymous().basic(name, PASSWORD) };
        self.users.lock().unwrap().entry(name.to_owned()).or_insert_with(sign_up).clone()
    }

    /// The user who is named after this role.
    pub fn role(&self, role: &str) -> Client {
        self.user(role, role)
    }

    pub fn admin(&self) -> Client {
        self.role("admin")
    }

    pub fn process_id(&self) -> u32 {
        self.process.0.id()
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// Sends SIGTERM, and returns how the server ended and what it printed.
    pub fn stop(self) -> (ExitStatus, String) {
        self.terminate();
        self.wait()
    }

    pub fn terminate(&self) {
        assert!(Command::new("sh").args(["-c", &format!("kill {}", self.process.0.id())]).status().unwrap().success());
    }

    pub fn wait(mut self) -> (ExitStatus, String) {
        let mut printed = String::new();
        self.process.0.stdout.take().unwrap().read_to_string(&mut printed).unwrap();
        (self.process.0.wait().unwrap(), printed)
    }
}
