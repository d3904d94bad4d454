//! A database's address, its TLS settings, and which tenants it has.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use percent_encoding::percent_decode_str;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use rustls_platform_verifier::BuilderVerifierExt;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode, TargetSessionAttrs};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::Connection;
use super::tenant_schema::{PREFIX, schema_name};
use crate::store::{Error, Result, Statement};

/// How long a server may be silent before it counts as gone.
pub(super) const NETWORK_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Database {
    pub(super) config: Config,
    pub(super) tls: MakeRustlsConnect,
    catalogue: Mutex<Option<Connection>>,
}

impl Database {
    /// TLS is required unless the host is this machine or the URL says otherwise, and is always verified.
    pub fn new(url: &str) -> Result<Self> {
        let (address, query) = url.split_once('?').unwrap_or((url, ""));
        let own = |name: &str| query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let is_own = |pair: &&str| pair.starts_with("sslmode=") || pair.starts_with("sslrootcert=");
        let others: Vec<_> = query.split('&').filter(|pair| !is_own(pair)).collect();
        if !address.starts_with("postgres://") && !address.starts_with("postgresql://") {
            return Err(unusable("it must be like postgres://user:password@host/database"));
        }
        let mut config: Config =
            format!("{address}?{}", others.join("&")).parse().map_err(|error| unusable(super::error::cause(&error)))?;
        let is_local =
            config.get_hosts().iter().all(is_local) && config.get_hostaddrs().iter().all(|ip| ip.is_loopback());
        let mode = match own("sslmode") {
            None if is_local && own("sslrootcert").is_none() => SslMode::Disable,
            None | Some("require" | "verify-ca" | "verify-full") => SslMode::Require,
            Some("disable") => SslMode::Disable,
            Some(_) => return Err(unusable("sslmode must be disable or verify-full")),
        };
        config
            .ssl_mode(mode)
            .keepalives_idle(NETWORK_TIMEOUT)
            .keepalives_interval(NETWORK_TIMEOUT)
            .keepalives_retries(2);
        config.connect_timeout(config.get_connect_timeout().copied().unwrap_or(NETWORK_TIMEOUT / 2));
        config.tcp_user_timeout(config.get_tcp_user_timeout().copied().unwrap_or(NETWORK_TIMEOUT * 6));
        // Of several hosts, this finds the primary.
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
        let authority = own("sslrootcert").map(|path| percent_decode_str(path).decode_utf8_lossy());
        let tls = trust(mode, authority.as_deref().filter(|path| *path != "system"))?;
        Ok(Self { config, tls: MakeRustlsConnect::new(tls), catalogue: Mutex::default() })
    }

    pub(super) fn application_name(&self) -> &str {
        self.config.get_application_name().unwrap_or("scorebook")
    }

    pub fn tenants(&self) -> Result<Vec<String>> {
        let sql = "SELECT obj_description(oid, 'pg_namespace'), nspname::text FROM pg_namespace WHERE starts_with(nspname, ?)";
        let mut tenants = self.query_tenants(&Statement::raw(sql, vec![PREFIX.into()]))?;
        tenants.sort();
        Ok(tenants)
    }

    pub fn has(&self, tenant: &str) -> Result<bool> {
        let sql = "SELECT obj_description(oid, 'pg_namespace'), nspname::text FROM pg_namespace WHERE nspname = ?";
        Ok(!self.query_tenants(&Statement::raw(sql, vec![schema_name(tenant).into()]))?.is_empty())
    }

    #[cfg(test)]
    pub fn drop_tenant(&self, tenant: &str) -> Result<()> {
        let connection = Connection::open(self, "pg_catalog", 0, Arc::default())?;
        connection.execute_batch(&format!("DROP SCHEMA IF EXISTS \"{}\" CASCADE", schema_name(tenant)))
    }

    /// A tenant's schema has its id as a comment, since the name may be too short for it.
    fn query_tenants(&self, statement: &Statement) -> Result<Vec<String>> {
        let mut kept = self.catalogue.try_lock_for(NETWORK_TIMEOUT).ok_or(Error::Overloaded)?;
        let connection = match kept.take().filter(Connection::is_alive) {
            Some(connection) => connection,
            None => Connection::open(self, "pg_catalog", 0, Arc::default())?,
        };
        let tenants = kept.insert(connection).all(statement, |row| {
            row.cell(0).text().filter(|id| row.cell(1).text() == Some(&schema_name(id))).map(str::to_owned)
        })?;
        Ok(tenants.into_iter().flatten().collect())
    }
}

/// Never with the password.
impl fmt::Display for Database {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let name = self.config.get_dbname().or(self.config.get_user()).unwrap_or_default();
        write!(formatter, "the PostgreSQL database '{name}'")
    }
}

fn is_local(host: &Host) -> bool {
    match host {
        Host::Tcp(name) => name == "localhost" || name.parse::<std::net::IpAddr>().is_ok_and(|ip| ip.is_loopback()),
        #[cfg(unix)]
        Host::Unix(_) => true,
    }
}

/// With no `authority`, the system's certificates are trusted.
fn trust(mode: SslMode, authority: Option<&str>) -> Result<ClientConfig> {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions().map_err(unusable)?;
    let mut roots = RootCertStore::empty();
    match authority {
        _ if mode == SslMode::Disable => {}
        None => return Ok(builder.with_platform_verifier().map_err(unusable)?.with_no_client_auth()),
        Some(path) => {
            let unreadable = |error| unusable(format!("sslrootcert {path}: {error}"));
            let certificates = CertificateDer::pem_file_iter(path).map_err(unreadable)?.collect::<Result<Vec<_>, _>>();
            if roots.add_parsable_certificates(certificates.map_err(unreadable)?).0 == 0 {
                return Err(unusable(format!("sslrootcert {path} holds no certificate")));
            }
        }
    }
    Ok(builder.with_root_certificates(roots).with_no_client_auth())
}

fn unusable(cause: impl fmt::Display) -> Error {
    Error::Refused(format!("the database URL cannot be used: {cause}"))
}
