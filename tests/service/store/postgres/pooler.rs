//! A real PgBouncer in transaction mode, in front of one test's database.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};

use url::Url;

use crate::harness::{Folder, Output, Server};

pub struct Pooler {
    process: Child,
    pub url: String,
    /// Reaches the database directly.
    pub folder: Folder,
}

impl Pooler {
    /// With so few `connections`, each serves many clients in turn.
    pub fn before(folder: Folder, connections: usize) -> Self {
        let mut url = Url::parse(folder.database_url().unwrap()).unwrap();
        let (host, port) = (url.host_str().unwrap().to_owned(), url.port().unwrap_or(5432));
        let (users, settings) = (folder.path().join("users.txt"), folder.path().join("pgbouncer.ini"));
        fs::write(&users, format!("\"{}\" \"{}\"\n", url.username(), url.password().unwrap_or_default())).unwrap();
        // It refuses to run as root.
        let user = if users.metadata().unwrap().uid() == 0 { "user = nobody" } else { "" };

        // Trying a port is the only sure way to know that it is free.
        for own_port in std::iter::repeat_with(|| fastrand::u16(30_000..32_000)).take(10) {
            // The name must not make the program take the pooler's connections for its own.
            let database = format!("{} = host={host} port={port} application_name=scorebook", &url.path()[1..]);
            let text = format!(
                "[databases]\n{database}\n[pgbouncer]\npool_mode = transaction\ndefault_pool_size = {connections}\n\
                 server_round_robin = 1\nlisten_addr = 127.0.0.1\nlisten_port = {own_port}\nunix_socket_dir =\n\
                 auth_type = md5\nauth_file = {}\n{user}\n",
                users.display()
            );
            fs::write(&settings, text).unwrap();
            let program = std::env::var_os("SCOREBOOK_TEST_PGBOUNCER").unwrap_or("pgbouncer".into());
            let spawned = Command::new(program).arg(&settings).stderr(Stdio::piped()).spawn();
            let mut process = spawned.expect("this test needs PgBouncer; run it under .ci/with-postgres");
            let mut log = BufReader::new(process.stderr.take().unwrap()).lines().map_while(Result::ok);
            if log.any(|line| line.contains("process up")) {
                std::thread::spawn(move || log.count());
                url.set_host(Some("127.0.0.1")).unwrap();
                url.set_port(Some(own_port)).unwrap();
                return Self { process, url: url.into(), folder };
            }
            process.wait().unwrap();
        }
        panic!("PgBouncer did not start");
    }

    /// `arguments` are `serve` or `demo`, and any settings.
    pub fn serve(&self, arguments: &[&str]) -> Server {
        Server::start(Folder::sqlite(), &[arguments, &["--database-url", &self.url]].concat())
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        super::cluster::run_on(&self.url, arguments)
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
