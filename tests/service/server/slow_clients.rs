//! Clients that stall, trickle or hang up.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use crate::harness::batch::{batch, get, statuses};
use crate::harness::media::{add_media, noise};
use crate::harness::rows::count;
use crate::harness::two_tenants::{admins, assert_carries_on, two_tenants};
use crate::harness::{Client, Folder, Server, TENANT, eventually, race};

const IMPATIENT: &str = "500";
const ENDLESS: &str = "3600000";
/// More than the buffers of two sockets hold.
const LARGE: usize = 24 << 20;

struct Scene {
    server: Server,
    admin: Client,
    neighbour: Client,
}

impl Scene {
    fn new(patience: &str) -> Self {
        Self::with_limits(&["--client-timeout-ms", patience, "--max-downloads", "1", "--max-long-queries", "1"])
    }

    fn with_limits(limits: &[&str]) -> Self {
        let (folder, tokens) = two_tenants(Folder::empty());
        let server = Server::start(folder, &[&["serve", "--log-level", "debug"], limits].concat());
        let [admin, neighbour] = admins(&server, &tokens);
        Self { server, admin, neighbour }
    }

    fn connect(&self, start: &str) -> TcpStream {
        let mut socket = TcpStream::connect(&self.server.address).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        socket.write_all(start.as_bytes()).unwrap();
        socket
    }

    /// Sends the head of a request. `headers` end with a line break each.
    fn begin(&self, method: &str, root: &str, path: &str, headers: &str) -> TcpStream {
        let credentials = self.admin.authorization.as_ref().unwrap();
        let usual = format!("Host: localhost\r\nConnection: close\r\nAuthorization: {credentials}\r\n");
        self.connect(&format!("{method} /{root}/{TENANT}/{path} HTTP/1.1\r\n{usual}{headers}\r\n"))
    }

    /// A write of each kind, whose body has yet to come.
    fn begin_writes(&self, media: &str, framing: &str) -> [TcpStream; 5] {
        [
            ("PUT", "odata", media, "image/png"),
            ("POST", "deliveryodata", "Groups", "application/json"),
            ("POST", "odata", "$batch", "application/json"),
            ("POST", "rest", "repo/v1/team", "application/json"),
            ("POST", "rest", "file/v1/fileHandle?fileName=a.png", "image/png"),
        ]
        .map(|(method, root, path, kind)| {
            self.begin(method, root, path, &format!("Content-Type: {kind}\r\n{framing}\r\n"))
        })
    }

    /// Returns once the reply has started.
    fn begin_download(&self, path: &str) -> TcpStream {
        let socket = self.begin("GET", "odata", path, "");
        socket.peek(&mut [0]).unwrap();
        socket
    }

    /// Returns the address of a CSV download of [`LARGE`] bytes.
    fn add_large_table(&self) -> &'static str {
        let text = "x".repeat(LARGE / 100);
        let rows: String = (1..=100).map(|id| format!("{id},Group {id},{text}\n")).collect();
        let sheet = self.server.folder.path().join("Groups.csv");
        std::fs::write(sheet, format!("ID,Name,Description\n{rows}")).unwrap();
        self.server.folder.run(&["import", "Groups.csv", "--tenant", TENANT]).ok();
        "Groups?$format=csv"
    }

    fn await_drop(&self, socket: &TcpStream) {
        let peer = format!("\"{}\"", socket.local_addr().unwrap());
        eventually("the drop of a connection", || self.server.log().contains(&peer));
    }
}

/// All that comes until the server closes the connection.
fn rest_of(mut socket: &TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Err(error) = socket.read_to_end(&mut bytes) {
        assert_eq!(error.kind(), ErrorKind::ConnectionReset);
    }
    bytes
}

/// Sends a byte at a time, each well within the server's patience, until the server replies or hangs up.
fn trickle(mut socket: &TcpStream) -> String {
    socket.set_nonblocking(true).unwrap();
    eventually("the end of the server's patience", || {
        !socket.peek(&mut [0]).is_err_and(|error| error.kind() == ErrorKind::WouldBlock) || socket.write(b" ").is_err()
    });
    socket.set_nonblocking(false).unwrap();
    String::from_utf8(rest_of(socket)).unwrap()
}

#[test]
fn an_upload_that_is_cut_off_leaves_nothing() {
    let scene = Scene::new(ENDLESS);
    let media = add_media(&scene.admin, b"before");
    // What does arrive would pass for a whole body. The longer one is spooled to a file.
    for length in [100, 600_000] {
        let half = r#"{"Name":"Half","name":"Half"}"#.to_owned() + &" ".repeat(length);
        let announced = (format!("Content-Length: {}", half.len() * 2), half.clone());
        let chunked = ("Transfer-Encoding: chunked".to_owned(), format!("{:x}\r\n{half}\r\n", half.len()));
        for (framing, body) in [announced, chunked] {
            for mut socket in scene.begin_writes(&media, &framing) {
                socket.write_all(body.as_bytes()).unwrap();
                socket.shutdown(Shutdown::Write).unwrap();
                let reply = String::from_utf8(rest_of(&socket)).unwrap();
                assert!(reply.starts_with("HTTP/1.1 400") && reply.contains("did not arrive whole"), "{reply}");
            }
        }
    }
    assert_eq!(scene.admin.get(&media).text(), "before");
    assert_eq!(["Groups", "Teams", "FileHandles"].map(|set| count(&scene.admin, set)), [0; 3]);
    assert_carries_on(&scene.admin);
}

#[test]
fn headers_that_never_come_or_never_end_lose_the_connection() {
    let scene = Scene::new(IMPATIENT);
    let silent = scene.connect("");
    let idle = scene.connect("GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n");
    assert_eq!(trickle(&scene.connect("GET /health HTTP/1.1\r\nHost: localhost\r\nX-Padding: a")), "");
    assert_eq!(rest_of(&silent), b"");
    assert!(rest_of(&idle).starts_with(b"HTTP/1.1 200"));
}

#[test]
fn a_body_that_stalls_or_trickles_is_408() {
    let scene = Scene::new(IMPATIENT);
    let media = add_media(&scene.admin, b"before");
    let [stalled, trickling] = [(); 2].map(|()| scene.begin_writes(&media, "Content-Length: 100000"));
    let mut replies = race(trickling.len(), |number| trickle(&trickling[number]));
    replies.extend(stalled.iter().map(|socket| String::from_utf8(rest_of(socket)).unwrap()));
    for reply in replies {
        assert!(reply.starts_with("HTTP/1.1 408") && reply.contains("too slowly"), "{reply}");
    }
    assert_eq!(scene.admin.get(&media).text(), "before");
}

#[test]
fn a_client_that_stops_reading_is_dropped_and_frees_its_download() {
    let scene = Scene::new("2000");
    let (table, media) = (scene.add_large_table(), add_media(&scene.admin, &noise(LARGE)));
    for socket in [table, &media, "Groups"].map(|path| scene.begin_download(path)) {
        scene.await_drop(&socket);
        assert!(rest_of(&socket).len() < LARGE);
    }
    eventually("a free download", || scene.admin.get(&format!("{table}&$top=1")).status == 200);
}

#[test]
fn replies_that_go_unread_use_up_only_their_own_users_share() {
    let scene = Scene::with_limits(&[
        "--client-timeout-ms",
        ENDLESS,
        "--max-downloads",
        "4",
        "--max-reply-memory",
        "100000000",
    ]);
    let (table, other) = (scene.add_large_table(), scene.server.role("reporter"));
    let unread = [table, "Groups"].map(|path| scene.begin_download(path));
    let refusal = scene.admin.get(table);
    assert_eq!(refusal.header("Retry-After"), Some("1"));
    assert!(refusal.refused(503, "Unavailable").contains("as many downloads in progress"));
    assert!(scene.admin.get("Groups").refused(503, "Unavailable").contains("no memory free for this reply"));
    assert_eq!(statuses(&batch(&scene.admin, &[get("Groups"), get("Rubrics")]).send()), [503]);
    assert_carries_on(&scene.admin);
    for path in [table, "Groups"] {
        assert!(other.get(path).expect(200).bytes.len() > LARGE);
    }
    drop(unread);
    eventually("room for the reply", || scene.admin.get("Groups").status == 200);
}

#[test]
fn a_steady_client_may_take_longer_than_the_timeout() {
    let scene = Scene::new("2000");
    let (media, bytes) = (add_media(&scene.admin, b"before"), noise(LARGE));
    let pause = || std::thread::sleep(Duration::from_millis(100));
    let mut upload =
        scene.begin("PUT", "odata", &media, &format!("Content-Type: image/png\r\nContent-Length: {LARGE}\r\n"));
    for piece in bytes.chunks(LARGE / 32) {
        upload.write_all(piece).unwrap();
        pause();
    }
    assert!(rest_of(&upload).starts_with(b"HTTP/1.1 204"));

    let (mut download, mut received) = (BufReader::new(scene.begin_download(&media)), Vec::new());
    download.by_ref().lines().map(Result::unwrap).find(String::is_empty).unwrap();
    while download.by_ref().take(LARGE as u64 / 32).read_to_end(&mut received).unwrap() > 0 {
        pause();
    }
    assert!(received == bytes);
}

#[test]
fn slow_clients_hold_up_nobody_while_they_last() {
    let scene = Scene::new(ENDLESS);
    let (table, media) = (scene.add_large_table(), add_media(&scene.admin, &noise(LARGE)));
    let _readers = [table, &media, "Groups"].map(|path| scene.begin_download(path));
    let _silent: Vec<_> = (0..50).map(|_| scene.connect("GET /hea")).collect();
    let writers = scene.begin_writes(&media, "Content-Length: 1000000");
    writers.iter().for_each(|mut socket| socket.write_all(&[b' '; 400_000]).unwrap());

    assert_eq!(count(&scene.admin, "Groups?$filter=contains(tolower(Description),'xx')"), 100);
    for admin in [&scene.admin, &scene.neighbour] {
        assert_carries_on(admin);
        assert_eq!(admin.get(&add_media(admin, b"meanwhile")).text(), "meanwhile");
    }
    assert!(scene.neighbour.get(table).expect(200).text().contains("Meanwhile"));
}
