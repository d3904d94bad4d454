//! A server of one page on a free loopback port, which is all that the demo's grader needs.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};

use axum::Router;
use axum::body::Bytes;
use axum::response::Html;
use axum::routing::get;
use http::Uri;

/// Makes HTML from a request's query and, for a POST, its body.
pub type Page = fn(&str, Option<&[u8]>) -> String;

/// Serves for as long as the current runtime lasts.
pub fn start(path: &str, page: Page) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    let show = move |uri: Uri| async move { Html(page(uri.query().unwrap_or_default(), None)) };
    let take = move |uri: Uri, body: Bytes| async move { Html(page(uri.query().unwrap_or_default(), Some(&body))) };
    let router = Router::new().route(path, get(show).post(take));
    tokio::spawn(axum::serve(tokio::net::TcpListener::from_std(listener)?, router).into_future());
    Ok(address)
}
