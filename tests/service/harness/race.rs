//! Calls that arrive together, at one server or at two.

use std::cell::RefCell;
use std::sync::{Arc, Barrier};

use super::{PASSWORD, Server};

const METRICS_TOKEN: &str = "twin";

thread_local! {
    static DETOUR: RefCell<Option<Detour>> = const { RefCell::new(None) };
}

/// Where a racer's requests go, so that the clients which a test has made serve for either process.
struct Detour {
    from: String,
    to: String,
    taken: usize,
}

/// The URL that this thread is to call in place of `url`.
pub(super) fn routed(url: String) -> String {
    DETOUR.with_borrow_mut(|detour| match detour {
        Some(Detour { from, to, taken }) if url.starts_with(from.as_str()) => {
            *taken += 1;
            url.replacen(from.as_str(), to, 1)
        }
        _ => url,
    })
}

/// Runs `count` copies of `work` at once, each given its number.
pub fn race<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let start = Barrier::new(count);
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

impl Server {
    /// A [`race`] of this server's clients. On PostgreSQL, half of the racers call a second process.
    pub fn race<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        if self.folder.database_url().is_none() {
            return race(count, work);
        }
        let twin = self.twin();
        let before = requests_served(twin);
        // Not by turns, or a test that picks its users by turns would keep each to one process.
        let side = |number: usize| number.count_ones() as usize % 2;
        let outcomes = race(count, |number| {
            let [from, to] = [self, [self, twin][side(number)]].map(|server| format!("http://{}/", server.address));
            DETOUR.set(Some(Detour { from, to, taken: 0 }));
            (work(number), DETOUR.take().unwrap().taken)
        });
        let sent: usize = outcomes.iter().map(|(_, taken)| taken).sum();
        let served = requests_served(twin) - before;
        assert!(0 < served && served < sent, "the second process served {served} of {sent} requests");
        outcomes.into_iter().map(|(outcome, _)| outcome).collect()
    }

    /// A second process with the same settings and tenants.
    fn twin(&self) -> &Self {
        let twin = self.twin.get_or_init(|| {
            let settings = self.settings.iter().map(String::as_str);
            let arguments: Vec<_> = ["serve", "--metrics-token", METRICS_TOKEN].into_iter().chain(settings).collect();
            Box::new(Self::start(Arc::clone(&self.folder), &arguments))
        });
        // The first check of a password is slow, and would keep its racer out of the race.
        for name in self.users.lock().unwrap().keys() {
            [self, twin].iter().for_each(|server| drop(server.anonymous().basic(name, PASSWORD).get("")));
        }
        twin
    }
}

/// By the twin's own count.
fn requests_served(twin: &Server) -> usize {
    let report = twin.anonymous().bearer(METRICS_TOKEN).get("/metrics").expect(200).text();
    let counts = report.lines().filter(|line| line.contains("_seconds_count{"));
    counts.map(|line| line.rsplit(' ').next().unwrap().parse::<usize>().unwrap()).sum()
}
