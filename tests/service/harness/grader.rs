//! A scripted A+ grader on a loopback port, and what turns a contest's queue into an exercise.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex};

use serde_json::{Value, json};
use url::form_urlencoded;

use super::contest::{Contest, Person, merged};
use super::{Client, Reply, Request, eventually};

pub type Pairs = Vec<(String, String)>;

/// A request as the grader received it.
#[derive(Clone, Debug, Default)]
pub struct Call {
    /// How many came before it.
    pub number: usize,
    pub method: String,
    pub path: String,
    pub query: Pairs,
    /// The names are in lower case.
    pub headers: Pairs,
    pub body: Vec<u8>,
    pub fields: Pairs,
    pub files: Vec<File>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct File {
    pub field: String,
    pub name: String,
    pub text: String,
}

fn first<'a>(pairs: &'a Pairs, wanted: &str) -> Option<&'a str> {
    pairs.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.as_str())
}

impl Call {
    #[track_caller]
    pub fn parameter(&self, name: &str) -> &str {
        first(&self.query, name).unwrap_or_else(|| panic!("{:?} has no {name}", self.query))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        first(&self.headers, &name.to_ascii_lowercase())
    }

    pub fn field(&self, name: &str) -> Option<&str> {
        first(&self.fields, name)
    }

    /// A request to the call's `submission_url`, with no credentials.
    pub fn callback(&self, method: &str) -> Request {
        let address = self.parameter("submission_url");
        Client::new(url::Url::parse(address).unwrap().authority()).request(method, address)
    }

    pub fn call_back(&self, fields: &[(&str, &str)]) -> Reply {
        self.callback("POST").form(fields).send()
    }

    fn read(stream: &TcpStream) -> Option<Self> {
        let mut reader = BufReader::new(stream);
        let head: Vec<_> = (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let mut words = head.first()?.split(' ');
        let (method, target) = (words.next()?.to_owned(), words.next()?);
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let headers = head[1..].iter().filter_map(|line| line.split_once(": "));
        let headers = headers.map(|(name, value)| (name.to_ascii_lowercase(), value.to_owned())).collect();
        let decode = |bytes: &[u8]| form_urlencoded::parse(bytes).into_owned().collect();
        let mut call = Self { method, path: path.into(), query: decode(query.as_bytes()), headers, ..Self::default() };
        call.body = vec![0; call.header("Content-Length").map_or(0, |length| length.parse().unwrap())];
        reader.read_exact(&mut call.body).ok()?;
        match call.header("Content-Type").and_then(|kind| kind.strip_prefix("multipart/form-data; boundary=")) {
            Some(boundary) => call.read_parts(&format!("\r\n--{boundary}")),
            None => call.fields = decode(&call.body),
        }
        Some(call)
    }

    fn read_parts(&mut self, delimiter: &str) {
        let body = format!("\r\n{}", String::from_utf8_lossy(&self.body));
        for part in body.strip_suffix(&format!("{delimiter}--\r\n")).unwrap().split(delimiter).skip(1) {
            let (head, text) = part.split_once("\r\n\r\n").unwrap();
            let quoted = |key: &str| Some(head.split_once(&format!("; {key}=\""))?.1.split_once('"')?.0.to_owned());
            let (field, text) = (quoted("name").unwrap(), text.to_owned());
            match quoted("filename") {
                Some(name) => self.files.push(File { field, name, text }),
                None => self.fields.push((field, text)),
            }
        }
    }
}

pub enum Answer {
    /// A status, more header lines that each end in CRLF, and a body.
    Http(u16, String, Vec<u8>),
    /// These bytes, which need not be HTTP, and then the connection closes.
    Raw(Vec<u8>),
    /// A 200 whose body goes on until the caller hangs up.
    Endless,
}

impl Answer {
    pub fn html(page: &str) -> Self {
        Self::Http(200, "Content-Type: text/html\r\n".into(), page.into())
    }

    /// A page with these meta tags.
    pub fn meta(tags: &[(&str, &str)], body: &str) -> Self {
        let tags: String =
            tags.iter().map(|(name, value)| format!("<meta name=\"{name}\" value=\"{value}\">")).collect();
        Self::html(&format!("<html><head>{tags}</head><body>{body}</body></html>"))
    }

    pub fn points(points: i64, out_of: i64) -> Self {
        Self::meta(&[("points", &points.to_string()), ("max_points", &out_of.to_string())], "Graded.")
    }

    /// The result is to come by a callback.
    pub fn accepted() -> Self {
        Self::meta(&[("status", "accepted"), ("wait", "1")], "Queued.")
    }

    pub fn status(status: u16) -> Self {
        Self::Http(status, String::new(), Vec::new())
    }

    pub fn redirect(status: u16, location: &str) -> Self {
        Self::Http(status, format!("Location: {location}\r\n"), Vec::new())
    }

    fn write(self, mut stream: &TcpStream) -> io::Result<()> {
        match self {
            Self::Http(status, headers, body) => {
                let head = format!("HTTP/1.1 {status} Scripted\r\n{headers}Content-Length: {}\r\n\r\n", body.len());
                stream.write_all(&[head.into_bytes(), body].concat())
            }
            Self::Raw(bytes) => stream.write_all(&bytes),
            Self::Endless => {
                stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
                io::copy(&mut io::repeat(b'x'), &mut stream).map(drop)
            }
        }
    }
}

/// A script hangs at it until the test opens it.
#[derive(Clone, Default)]
pub struct Gate(Arc<(Mutex<bool>, Condvar)>);

impl Gate {
    pub fn wait(&self) {
        drop(self.0.1.wait_while(self.0.0.lock().unwrap(), |is_open| !*is_open));
    }

    pub fn open(&self) {
        *self.0.0.lock().unwrap() = true;
        self.0.1.notify_all();
    }
}

pub struct Grader {
    /// Such as `http://127.0.0.1:4000`.
    pub origin: String,
    calls: Arc<Mutex<Vec<Call>>>,
    is_closed: Arc<AtomicBool>,
}

impl Grader {
    /// Each call is recorded, and then answered by `script` on a thread of its own.
    pub fn start(script: impl Fn(&Call) -> Answer + Send + Sync + 'static) -> Self {
        Self::start_at("127.0.0.1", script)
    }

    /// `host` is a loopback address.
    pub fn start_at(host: &str, script: impl Fn(&Call) -> Answer + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind((host, 0)).unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let grader = Self { origin, calls: Arc::default(), is_closed: Arc::default() };
        let (calls, is_closed) = (Arc::clone(&grader.calls), Arc::clone(&grader.is_closed));
        let answer = Arc::new(move |stream: TcpStream| {
            let mut call = Call::read(&stream)?;
            let mut calls = calls.lock().unwrap();
            call.number = calls.len();
            calls.push(call.clone());
            drop(calls);
            script(&call).write(&stream).ok()
        });
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !is_closed.load(Ordering::SeqCst)) {
                let answer = Arc::clone(&answer);
                std::thread::spawn(move || answer(stream));
            }
        });
        grader
    }

    /// The address of its exercise.
    pub fn url(&self) -> String {
        format!("{}/course/tides", self.origin)
    }

    pub fn calls(&self) -> Vec<Call> {
        self.calls.lock().unwrap().clone()
    }

    /// Waits for the call with this number. The first is 0.
    pub fn call(&self, number: usize) -> Call {
        eventually(&format!("call {number} to the grader"), || self.calls.lock().unwrap().len() > number);
        self.calls().swap_remove(number)
    }

    pub fn last(&self) -> Call {
        self.calls().pop().unwrap()
    }
}

impl Drop for Grader {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::SeqCst);
        // This wakes the listener, so that it closes.
        let _ = TcpStream::connect(self.origin.trim_start_matches("http://"));
    }
}

impl Contest {
    /// Makes the queue an exercise of 10 points. `settings` has more fields, which win.
    pub fn grade_by(&self, grader: &Grader, settings: Value) {
        let settings = merged(json!({ "serviceUrl": grader.url(), "maxPoints": 10 }), settings);
        self.admin().repo.put(&format!("evaluation/{}/grader", self.queue), settings).expect(200);
    }
}

impl Person {
    /// Below `/api/v2/`.
    pub fn api(&self) -> Client {
        let mut client = self.odata.on("rest");
        client.root += "api/v2/";
        client
    }

    pub fn view(&self, exercise: i64) -> Reply {
        self.api().get(&format!("exercises/{exercise}/page/"))
    }

    pub fn answer(&self, exercise: i64, fields: &[(&str, &str)]) -> Reply {
        self.api().request("POST", &format!("exercises/{exercise}/submit/")).form(fields).send()
    }

    /// A submission's status, grade and feedback.
    #[track_caller]
    pub fn result(&self, submission: &Value) -> Value {
        self.api().read(&format!("submissions/{}/", submission["id"].to_string().trim_matches('"')))
    }
}

impl Request {
    pub fn form(self, fields: &[(&str, &str)]) -> Self {
        let encoded = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        self.body("application/x-www-form-urlencoded", encoded)
    }

    /// Each file is its field, its name and its text.
    pub fn multipart(self, fields: &[(&str, &str)], files: &[(&str, &str, &str)]) -> Self {
        let part = |names, text| format!("--edge\r\nContent-Disposition: form-data; {names}\r\n\r\n{text}\r\n");
        let fields = fields.iter().map(|(name, text)| part(format!("name=\"{name}\""), *text));
        let files =
            files.iter().map(|(field, name, text)| part(format!("name=\"{field}\"; filename=\"{name}\""), *text));
        self.body("multipart/form-data; boundary=edge", fields.chain(files).collect::<String>() + "--edge--\r\n")
    }
}
