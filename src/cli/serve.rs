//! The `serve` command and its settings.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use clap::builder::{NonEmptyStringValueParser, RangedU64ValueParser};
use http::{HeaderValue, Uri};
use tokio::net::TcpListener;
use tracing::Level;

use super::limits::LimitOptions;
use super::{Result, STACK_SIZE, TenantOptions, graders, signals};
use crate::areas::grading;
use crate::base::clock;
use crate::jobs::smtp::Mailer;
use crate::server::tenants::{TenantSettings, Tenants};
use crate::server::{self, Settings};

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
    /// A proxy whose X-Forwarded-For tells where a request came from; repeat it
    #[arg(long, value_name = "IP", env = "SCOREBOOK_TRUSTED_PROXY", value_delimiter = ',')]
    trusted_proxy: Vec<IpAddr>,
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
            trusted_proxy,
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
        let tenant_settings = TenantSettings {
            base,
            limits: Box::leak(Box::new(limits.limits())),
            body_memory: Arc::new(limits.body_memory()),
            mailer,
            graders,
        };
        let storage = tenants.storage()?;
        storage.sweep();
        let ids = storage.tenants()?;
        let tenants = Tenants::new(storage, limits.capacity(), tenant_settings);
        for id in &ids {
            // Each request for it tries again, and is told the cause.
            if let Err(error) = tenants.get(id) {
                tracing::error!(tenant = id, %error, "could not open a tenant");
            }
        }
        tracing::info!(%address, tenants = ids.len(), "listening");
        let trusted_proxies = trusted_proxy.iter().map(IpAddr::to_canonical).collect();
        let settings = Settings {
            public_url,
            cors_origins: cors_origin,
            metrics_token,
            trusted_proxies,
            patience: limits.patience(),
        };
        Ok(server::serve(listener, tenants, settings, stop).await?)
    })
}
