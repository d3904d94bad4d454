//! A server of its own for each test, and clients that are named users.

mod client;
pub mod contest;
mod folder;
pub mod grader;
mod manual;
pub mod postgres;
mod server;
pub mod smtp;

pub use client::{Client, Reply, Request};
pub use folder::{Folder, Output};
pub use manual::follow_manual;
pub use server::Server;

pub const TENANT: &str = "12345";
/// Every test user's.
pub const PASSWORD: &str = "correct horse";

/// Runs `count` copies of `work` at once, each given its number.
pub fn race<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let start = std::sync::Barrier::new(count);
    std::thread::scope(|scope| {
        let (start, work) = (&start, &work);
        let run = |number| {
            scope.spawn(move || {
                start.wait();
                work(number)
            })
        };
        let threads: Vec<_> = (0..count).map(run).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Waits for what the server does in its own time. The limit only keeps a failure from hanging.
pub fn eventually(what: &str, mut has_happened: impl FnMut() -> bool) {
    for _ in 0..1_200 {
        if has_happened() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    panic!("{what} never happened");
}
