use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, ExitStatus};
use std::sync::{Arc, Mutex, OnceLock};

use super::template::DEMO;
use super::{Client, Folder, PASSWORD};

pub struct Server {
    process: Process,
    pub folder: Arc<Folder>,
    /// Host and port.
    pub address: String,
    log: Arc<Mutex<String>>,
    pub(super) users: Mutex<HashMap<String, Client>>,
    /// How a user is made on first use.
    add_user: fn(&Folder, &str, &str) -> i64,
    /// The arguments after the command.
    pub(super) settings: Vec<String>,
    pub(super) twin: OnceLock<Box<Self>>,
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
        Self::demo_with(&[])
    }

    /// `settings` are more flags for `demo`.
    pub fn demo_with(settings: &[&str]) -> Self {
        Self::start(DEMO.copy(), &[&["demo"], settings].concat())
    }

    /// The first run of `demo`, for the tests of that command. It is slower than [`Self::demo`].
    pub fn first_demo() -> Self {
        Self::start(Folder::empty(), &["demo"])
    }

    /// With one tenant that holds nothing.
    pub fn empty() -> Self {
        Self::start(Folder::with_tenant(), &["serve"])
    }

    /// `arguments` are `serve` or `demo`, and any settings.
    pub fn start(folder: impl Into<Arc<Folder>>, arguments: &[&str]) -> Self {
        let folder = folder.into();
        let mut command = folder.command(arguments);
        // On a busy machine, even a quick query can pass the default.
        if !arguments.contains(&"--write-query-timeout-ms") {
            command.args(["--write-query-timeout-ms", "10000"]);
        }
        let mut process = Process(command.args(["--listen", "127.0.0.1:0"]).spawn().unwrap());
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
        let settings = arguments[1..].iter().map(ToString::to_string).collect();
        Self {
            process,
            folder,
            address,
            log,
            users: Mutex::default(),
            add_user: Folder::insert_user,
            settings,
            twin: OnceLock::new(),
        }
    }

    /// Makes its users with `user add`, so that their passwords take as long to check as anyone's.
    pub fn with_real_passwords(self) -> Self {
        Self { add_user: Folder::add_user, ..self }
    }

    /// Sends SIGKILL, and starts again on the same folder with another port. Ask for the users again.
    pub fn crash_and_restart(self, arguments: &[&str]) -> Self {
        drop(self.process);
        let server = Self { add_user: self.add_user, ..Self::start(self.folder, arguments) };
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
        let sign_up =
            || Client { id: (self.add_user)(&self.folder, name, role), ..self.anonymous().basic(name, PASSWORD) };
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
