//! The `serve` command and its settings.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{NonEmptyStringValueParser, RangedU64ValueParser};
use clap::{Args, value_parser};
use http::{HeaderValue, Uri};
use tokio::net::TcpListener;
use tracing::Level;

use super::{Result, STACK_SIZE, TenantOptions, graders, signals};
use crate::areas::grading;
use crate::base::clock;
use crate::engine::Limits;
use crate::jobs::smtp::Mailer;
use crate::server::tenants::{TenantSettings, Tenants};
use crate::server::{self, Settings};
use crate::store::Capacity;

const DEFAULT: Limits = Limits::DEFAULT;

#[derive(Args)]
pub struct Options {
    /// The address to listen on; port 0 takes any free one
    #[arg(long, value_name = "ADDR", env = "SCOREBOOK_LISTEN", default_value = "127.0.0.1:8080")]
    listen: String,
    /// The address that clients use, from which every link is built
    #[arg(long, value_name = "URL", env = "SCOREBOOK_PUBLIC_URL", value_parser = public_url)]
    public_url: Option<String>,
    /// Let pages from this origin call the server; repeat it, or give '*'
    #[arg(long, value_name = "ORIGIN", env = "SCOREBOOK_CORS_ORIGIN", value_delimiter = ',', value_parser = origin)]
    cors_origin: Vec<HeaderValue>,
    /// The bearer token that opens /metrics
    #[arg(long, value_name = "TOKEN", env = "SCOREBOOK_METRICS_TOKEN", hide_env_values = true, value_parser = NonEmptyStringValueParser::new())]
    metrics_token: Option<String>,
    /// The mail server, such as smtps://user:password@mail.example.org
    #[arg(long, value_name = "URL", env = "SCOREBOOK_SMTP_URL", hide_env_values = true, requires = "mail_from")]
    smtp_url: Option<String>,
    /// The sender of mail
    #[arg(long, value_name = "ADDRESS", env = "SCOREBOOK_MAIL_FROM", requires = "smtp_url")]
    mail_from: Option<String>,
    /// For rehearsals and tests: take the time from this file, whenever it holds one like 2026-01-31T09:00:00Z
    #[arg(long, value_name = "FILE")]
    clock_file: Option<PathBuf>,
    /// error, warn, info, or debug, which logs every request
    #[arg(long, value_name = "LEVEL", env = "SCOREBOOK_LOG_LEVEL", default_value = "info")]
    log_level: Level,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    graders: graders::Options,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitOptions {
    /// Bytes in a URL
    #[arg(long, value_name = "N", default_value_t = DEFAULT.url_length, value_parser = between(100, 61_440))]
    max_url_length: usize,
    /// Nesting of brackets, JSON or XML
    #[arg(long, value_name = "N", default_value_t = DEFAULT.nesting, value_parser = between(1, 128))]
    max_nesting: usize,
    /// Levels of $expand
    #[arg(long, value_name = "N", default_value_t = DEFAULT.expand_depth, value_parser = between(1, 32))]
    max_expand_depth: usize,
    /// Entities in a page on v2 and v3
    #[arg(long, value_name = "N", default_value_t = DEFAULT.legacy_page_size, value_parser = value_parser!(u64).range(1..=1_000_000))]
    legacy_page_size: u64,
    /// Entities in a page on v4
    #[arg(long, value_name = "N", default_value_t = DEFAULT.page_size, value_parser = value_parser!(u64).range(1..=1_000_000))]
    page_size: u64,
    /// The largest page that a client may prefer
    #[arg(long, value_name = "N", default_value_t = DEFAULT.largest_page_size, value_parser = value_parser!(u64).range(1..=1_000_000))]
    max_page_size: u64,
    /// Entities in one reply, expansions included
    #[arg(long, value_name = "N", default_value_t = DEFAULT.entities, value_parser = value_parser!(u64).range(1..=10_000_000))]
    max_entities: u64,
    /// Bytes in a structured body
    #[arg(long, value_name = "N", default_value_t = DEFAULT.body, value_parser = between(1, 48 << 20))]
    max_body_size: usize,
    /// Bytes in uploaded media
    #[arg(long, value_name = "N", default_value_t = DEFAULT.media, value_parser = value_parser!(u64).range(1..))]
    max_media_size: u64,
    /// Bytes that one user may have stored
    #[arg(long, value_name = "N", default_value_t = DEFAULT.storage, value_parser = value_parser!(u64).range(1..))]
    max_user_storage: u64,
    /// Hours for which a download package is kept
    #[arg(long, value_name = "N", default_value_t = DEFAULT.package_lifetime.as_secs() / 3_600, value_parser = value_parser!(u64).range(1..=1_000_000))]
    package_lifetime_hours: u64,
    /// Requests in a batch
    #[arg(long, value_name = "N", default_value_t = DEFAULT.batch_requests, value_parser = between(1, 100_000))]
    max_batch_requests: usize,
    /// Milliseconds in one query
    #[arg(long, value_name = "N", default_value_t = DEFAULT.query_time.as_millis() as u64, value_parser = value_parser!(u64).range(1..))]
    query_timeout_ms: u64,
    /// Milliseconds that a client may take over its headers, or over 16 KiB of a body or a reply
    #[arg(long, value_name = "N", default_value_t = 30_000, value_parser = value_parser!(u64).range(1..=86_400_000))]
    client_timeout_ms: u64,
    /// Long queries that a tenant runs at once [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = between(1, 256))]
    max_long_queries: Option<usize>,
    /// Long queries that may wait their turn
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = between(0, 100_000))]
    max_waiting_queries: usize,
    /// CSV downloads that a tenant sends at once
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = between(1, 256))]
    max_downloads: usize,
    /// Connections to PostgreSQL that a tenant uses for quick reads, and again for writes
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = between(1, 128))]
    max_connections: usize,
    /// Writes that may wait their turn
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = between(1, 100_000))]
    max_waiting_writes: usize,
}

pub(super) fn between(least: u64, most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least..=most)
}

pub(super) fn public_url(text: &str) -> std::result::Result<String, &'static str> {
    let is_base = |url: &Uri| {
        matches!(url.scheme_str(), Some("http" | "https")) && url.host().is_some() && !text.contains(['?', '#'])
    };
    let url = text.parse().ok().filter(is_base).map(|_| text.trim_end_matches('/').to_owned());
    url.ok_or("it must be like https://marks.example.org or https://example.org/marks")
}

fn origin(text: &str) -> std::result::Result<HeaderValue, &'static str> {
    let is_origin = |url: &String| url.matches('/').count() == 2;
    let origin = if text == "*" { Some(text.to_owned()) } else { public_url(text).ok().filter(is_origin) };
    origin.and_then(|origin| origin.parse().ok()).ok_or("it must be like https://marks.example.org, or '*'")
}

impl LimitOptions {
    fn limits(&self) -> Limits {
        Limits {
            url_length: self.max_url_length,
            nesting: self.max_nesting,
            expand_depth: self.max_expand_depth,
            legacy_page_size: self.legacy_page_size,
            page_size: self.page_size,
            largest_page_size: self.max_page_size,
            entities: self.max_entities,
            body: self.max_body_size,
            media: self.max_media_size,
            storage: self.max_user_storage,
            package_lifetime: Duration::from_hours(self.package_lifetime_hours),
            batch_requests: self.max_batch_requests,
            query_time: Duration::from_millis(self.query_timeout_ms),
        }
    }

    fn capacity(&self) -> Capacity {
        Capacity {
            long_reads: self
                .max_long_queries
                .unwrap_or_else(|| std::thread::available_parallelism().map_or(2, usize::from)),
            waiting_reads: self.max_waiting_queries,
            streams: self.max_downloads,
            waiting_writes: self.max_waiting_writes,
            connections: self.max_connections,
        }
    }
}

fn reachable(address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() { SocketAddr::new(Ipv4Addr::LOCALHOST.into(), address.port()) } else { address }
}

/// `ready` gets the base of the server's links once the address is ours, and before the first request is taken.
pub(super) fn run(tenants: &TenantOptions, options: Options, ready: impl FnOnce(&str) -> Result) -> Result {
    // A log that nobody reads loses lines, rather than stopping the server.
    let (log, _flush_on_exit) = tracing_appender::non_blocking::NonBlockingBuilder::default()
        .buffered_lines_limit(4096)
        .finish(std::io::stderr());
    tracing_subscriber::fmt()
        .json()
        .flatten_event(true)
        .with_target(false)
        .with_max_level(options.log_level)
        .with_writer(log)
        .init();

    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(STACK_SIZE).build()?;
    runtime.block_on(async {
        let stop = signals::stop()?;
        let Options {
            listen,
            public_url,
            cors_origin,
            metrics_token,
            smtp_url,
            mail_from,
            clock_file,
            limits,
            graders,
            ..
        } = options;
        clock_file.into_iter().for_each(clock::read_clock_from);
        let mailer = smtp_url.zip(mail_from).map(|(url, from)| Mailer::new(&url, &from)).transpose()?;
        let listener =
            TcpListener::bind(&listen).await.map_err(|error| format!("cannot listen on {listen}: {error}"))?;
        let address = listener.local_addr()?;
        let base = public_url.clone().unwrap_or_else(|| format!("http://{}", reachable(address)));
        let graders = Box::leak(Box::new(grading::GraderClient::new(graders.settings(&base)?)));
        ready(&base)?;
        let tenant_settings = TenantSettings { base, limits: Box::leak(Box::new(limits.limits())), mailer, graders };
        let storage = tenants.storage()?;
        let ids = storage.tenants()?;
        let tenants = Tenants::new(storage, limits.capacity(), tenant_settings);
        for id in &ids {
            // Each request for it tries again, and is told the cause.
            if let Err(error) = tenants.get(id) {
                tracing::error!(tenant = id, %error, "could not open a tenant");
            }
        }
        tracing::info!(%address, tenants = ids.len(), "listening");
        let patience = Duration::from_millis(limits.client_timeout_ms);
        let settings = Settings { public_url, cors_origins: cors_origin, metrics_token, patience };
        Ok(server::serve(listener, tenants, settings, stop).await?)
    })
}
