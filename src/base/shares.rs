//! A limited resource, of which no one requester can take all.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Whose share a piece of work counts against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Requester {
    /// Background jobs, and graders' callbacks.
    Server,
    User {
        tenant: &'static str,
        id: i64,
    },
    /// Someone who has not signed in.
    Anonymous(Network),
}

/// The addresses that one caller can be taken to hold: an IPv4 address, or an IPv6 /64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Network(Ipv6Addr);

impl Network {
    pub fn octets(self) -> [u8; 16] {
        self.0.octets()
    }
}

impl From<IpAddr> for Network {
    fn from(address: IpAddr) -> Self {
        Self(match address.to_canonical() {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64),
            IpAddr::V4(address) => address.to_ipv6_mapped(),
        })
    }
}

/// A requester waits for room in their own share first, and only then joins the queue for the whole. So that queue
/// never holds more than a share of anyone's work.
pub struct Shares {
    whole: Pool,
    share: usize,
    /// A share is kept only while it is in use.
    in_use: Mutex<HashMap<Holder, Weak<Semaphore>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    One(Requester),
    /// Addresses are easy to come by, so anonymous callers have one share between them, and each half of it.
    AllAnonymous,
}

#[derive(Clone)]
struct Pool {
    free: Arc<Semaphore>,
    size: usize,
}

/// What has been taken. Dropping it gives that back.
pub struct Portion {
    _permits: Vec<OwnedSemaphorePermit>,
}

/// What has run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    OwnShare,
    Whole,
}

impl Shares {
    /// A requester may hold `percent` of `size`, rounded up.
    pub fn new(size: usize, percent: usize) -> Self {
        let whole = Pool { free: Arc::new(Semaphore::new(size)), size };
        Self { whole, share: (size * percent).div_ceil(100), in_use: Mutex::default() }
    }

    /// Waits for `amount`. More than a share is granted once the requester holds nothing else.
    pub async fn take(&self, requester: Requester, amount: usize) -> Portion {
        let mut permits = Vec::new();
        for pool in self.shares_of(requester).into_iter().chain([self.whole.clone()]) {
            let wanted = pool.clamp(amount);
            // This fails only for a closed semaphore, and none is ever closed.
            permits.extend(pool.free.acquire_many_owned(wanted).await.ok());
        }
        Portion { _permits: permits }
    }

    pub fn try_take(&self, requester: Requester, amount: usize) -> Result<Portion, Shortage> {
        let own = self.shares_of(requester).into_iter().map(|pool| (pool, Shortage::OwnShare));
        let permits = own.chain([(self.whole.clone(), Shortage::Whole)]).map(|(pool, shortage)| {
            let wanted = pool.clamp(amount);
            pool.free.try_acquire_many_owned(wanted).map_err(|_| shortage)
        });
        Ok(Portion { _permits: permits.collect::<Result<_, _>>()? })
    }

    /// Whether the requester holds more than three quarters of their share.
    pub fn is_nearly_used_by(&self, requester: Requester) -> bool {
        let free = self.in_use.lock().get(&Holder::One(requester)).and_then(Weak::upgrade);
        free.is_some_and(|free| free.available_permits() < self.share / 4)
    }

    fn shares_of(&self, requester: Requester) -> Vec<Pool> {
        let mut in_use = self.in_use.lock();
        if in_use.len() == in_use.capacity() {
            in_use.retain(|_, share| share.strong_count() > 0);
        }
        let mut share_of = |holder, size| {
            let known = in_use.entry(holder).or_default();
            let free = known.upgrade().unwrap_or_else(|| Arc::new(Semaphore::new(size)));
            *known = Arc::downgrade(&free);
            Pool { free, size }
        };
        match requester {
            Requester::Anonymous(_) => vec![
                share_of(Holder::One(requester), self.share.div_ceil(2)),
                share_of(Holder::AllAnonymous, self.share),
            ],
            _ => vec![share_of(Holder::One(requester), self.share)],
        }
    }
}

impl Pool {
    fn clamp(&self, amount: usize) -> u32 {
        amount.min(self.size).try_into().unwrap_or(u32::MAX)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    fn user(id: i64) -> Requester {
        Requester::User { tenant: "one", id }
    }

    fn stranger(address: &str) -> Requester {
        Requester::Anonymous(address.parse::<IpAddr>().unwrap().into())
    }

    #[test]
    fn a_requester_gets_a_share_or_one_larger_amount() {
        let shares = Shares::new(100, 25);
        let first = shares.try_take(user(1), 20).unwrap();
        assert!(shares.is_nearly_used_by(user(1)) && !shares.is_nearly_used_by(user(2)));
        assert_eq!(shares.try_take(user(1), 6).err(), Some(Shortage::OwnShare));
        assert!(shares.try_take(Requester::User { tenant: "other", id: 1 }, 6).is_ok());
        let mut larger = Box::pin(shares.take(user(1), 90));
        assert!((&mut larger).now_or_never().is_none());
        drop(first);
        let _larger = larger.now_or_never().unwrap();
        assert_eq!(shares.try_take(user(2), 11).err(), Some(Shortage::Whole));
        assert!(shares.try_take(user(2), 10).is_ok());
    }

    #[test]
    fn anonymous_callers_have_one_share_and_each_network_half_of_it() {
        let shares = Shares::new(8, 25);
        let _first = shares.try_take(stranger("2001:db8::1"), 1).unwrap();
        assert!(shares.try_take(stranger("2001:db8::2"), 1).is_err());
        let _second = shares.try_take(stranger("2001:db8:0:1::1"), 1).unwrap();
        assert!(shares.try_take(stranger("192.0.2.1"), 1).is_err());
        assert!(shares.try_take(user(1), 2).is_ok());
    }
}
