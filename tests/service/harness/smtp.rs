//! A mail server on loopback that keeps what it is sent, and can be told to misbehave.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use super::eventually;

#[derive(Clone)]
pub struct Mail {
    pub recipients: Vec<String>,
    pub head: String,
    /// With its transfer encoding undone, and `\n` between lines.
    pub body: String,
}

/// What goes wrong with one attempt, once it has named its recipient.
#[derive(Clone, Copy)]
pub enum Fault {
    Reply(&'static str),
    HangUp,
    /// Never answers.
    Silence,
}

#[derive(Default)]
struct State {
    faults: VecDeque<Fault>,
    is_down: bool,
    attempts: usize,
    mails: Vec<Mail>,
}

pub struct MailServer {
    url: String,
    state: Arc<Mutex<State>>,
}

impl MailServer {
    /// The first attempts meet `faults`, one each.
    pub fn start(faults: &[Fault]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("smtp://{}", listener.local_addr().unwrap());
        let state = Arc::new(Mutex::new(State { faults: faults.iter().copied().collect(), ..State::default() }));
        let shared = Arc::clone(&state);
        std::thread::spawn(move || {
            for stream in listener.incoming().map_while(Result::ok) {
                let state = Arc::clone(&shared);
                std::thread::spawn(move || converse(&stream, &state));
            }
        });
        Self { url, state }
    }

    /// The flags that make `serve` send here.
    pub fn settings(&self) -> [&str; 4] {
        ["--smtp-url", &self.url, "--mail-from", "scorebook@example.org"]
    }

    /// While down it drops each connection unanswered. It keeps its port, which another test could otherwise get.
    pub fn set_down(&self, is_down: bool) {
        self.state.lock().unwrap().is_down = is_down;
    }

    pub fn attempts(&self) -> usize {
        self.state.lock().unwrap().attempts
    }

    /// All that has arrived, once that is `count` or more.
    pub fn wait_for(&self, count: usize) -> Vec<Mail> {
        eventually("the mail", || self.state.lock().unwrap().mails.len() >= count);
        self.state.lock().unwrap().mails.clone()
    }
}

fn converse(mut stream: &TcpStream, state: &Mutex<State>) -> io::Result<()> {
    if state.lock().unwrap().is_down {
        return Ok(());
    }
    let (mut lines, mut recipients) = (BufReader::new(stream).lines().map_while(Result::ok), Vec::new());
    stream.write_all(b"220 ready\r\n")?;
    while let Some(line) = lines.next() {
        let mut reply = "250 fine";
        if let Some(address) = line.strip_prefix("RCPT TO:") {
            let mut state = state.lock().unwrap();
            state.attempts += 1;
            match state.faults.pop_front() {
                None => recipients.push(address.trim_matches(['<', '>']).to_owned()),
                Some(Fault::Reply(refusal)) => reply = refusal,
                Some(Fault::HangUp) => return Ok(()),
                Some(Fault::Silence) => continue,
            }
        } else if line == "DATA" {
            stream.write_all(b"354 go on\r\n")?;
            let data = lines.by_ref().take_while(|line| line != ".");
            let text: String = data.map(|line| format!("{}\n", line.strip_prefix('.').unwrap_or(&line))).collect();
            let (head, body) = text.split_once("\n\n").unwrap();
            let mail =
                Mail { recipients: std::mem::take(&mut recipients), head: head.to_owned(), body: decoded(head, body) };
            state.lock().unwrap().mails.push(mail);
        } else if line == "QUIT" {
            reply = "221 bye";
        }
        stream.write_all(format!("{reply}\r\n").as_bytes())?;
    }
    Ok(())
}

fn decoded(head: &str, body: &str) -> String {
    let bytes = if head.contains("Content-Transfer-Encoding: base64") {
        base64::Engine::decode(&base64::engine::general_purpose::STANDARD, body.replace('\n', "")).unwrap()
    } else if head.contains("Content-Transfer-Encoding: quoted-printable") {
        percent_encoding::percent_decode_str(&body.replace("=\n", "").replace('%', "%25").replace('=', "%")).collect()
    } else {
        body.into()
    };
    String::from_utf8(bytes).unwrap().replace("\r\n", "\n")
}
