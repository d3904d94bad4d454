//! Where a request came from, when proxies may stand between its client and us.

use std::net::{IpAddr, SocketAddr};

use http::HeaderMap;

use crate::base::shares::Network;

#[derive(Clone, Copy)]
pub(super) struct ClientAddress {
    /// `None` if a trusted proxy named its client by something other than an address.
    pub address: Option<IpAddr>,
    /// Such a client counts as the proxy.
    pub network: Network,
}

impl ClientAddress {
    /// The nearest hop that is not one of `proxies`. Whatever lies beyond it in the header could be made up.
    pub fn of(peer: IpAddr, headers: &HeaderMap, proxies: &[IpAddr]) -> Self {
        let lines = headers.get_all("x-forwarded-for").iter().rev();
        // As bytes, since a client can put any in the line that its proxy then adds to.
        let mut hops = lines.flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b',')).map(hop_address);
        let mut address = Some(peer.to_canonical());
        while address.is_some_and(|hop| proxies.contains(&hop))
            && let Some(farther) = hops.next()
        {
            address = farther;
        }
        Self { address, network: address.unwrap_or(peer).into() }
    }
}

/// Some proxies add the port.
fn hop_address(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim();
    let address = hop.parse().or_else(|_| hop.parse().map(|with_port: SocketAddr| with_port.ip()));
    address.ok().as_ref().map(IpAddr::to_canonical)
}
