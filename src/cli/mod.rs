//! The command line. Results go to stdout, and logs and progress to stderr.

mod accounts;
mod backup;
mod demo;
mod explain;
mod export;
mod graders;
mod import;
mod intake;
mod limits;
mod policies;
mod purge;
mod rebuild;
mod serve;
mod sheets;
mod signals;
mod transaction;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use crate::app::DEFINITIONS;
use crate::base::suggestion;
use crate::store::{Db, Storage};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The deepest query that is allowed recurses through several stages. Pages that go unused cost nothing.
const STACK_SIZE: usize = 32 << 20;
/// A command would rather wait for an import than fail.
const LOCK_PATIENCE: Duration = Duration::from_secs(600);

/// An OData service that takes in work, has it scored, and lets any OData client query it.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(flatten)]
    tenants: TenantOptions,
    #[command(subcommand)]
    command: Command,
}

#[derive(Args)]
struct TenantOptions {
    /// The folder that holds the tenants' files
    #[arg(long, global = true, value_name = "DIR", env = "SCOREBOOK_DATA", default_value = "./scorebook-data")]
    data: PathBuf,
    /// Keep the tenants in this PostgreSQL database instead, as postgres://user:password@host/database
    #[arg(long, global = true, value_name = "URL", env = "SCOREBOOK_DATABASE_URL", hide_env_values = true)]
    database_url: Option<String>,
    /// The tenant to work on; optional while there is only one
    #[arg(long, global = true, value_name = "ID")]
    tenant: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    /// Fill tenant 12345 with sample data if it is new, and serve it
    Demo(Box<serve::Options>),
    /// Serve every tenant
    Serve(Box<serve::Options>),
    /// Add and list tenants
    #[command(subcommand)]
    Tenant(accounts::TenantCommand),
    /// Add, list and disable users, and change their passwords
    #[command(subcommand)]
    User(accounts::UserCommand),
    /// Add, list and revoke bearer tokens
    #[command(subcommand)]
    Token(accounts::TokenCommand),
    /// Load <EntitySet>.csv files, or folders of them, in one transaction
    Import(Box<import::Options>),
    /// Turn one sheet of answers into results and scoring tasks
    Intake {
        /// CSV or xlsx, with a row per answer, or a row per participant and a column per question
        file: String,
        #[command(flatten)]
        options: Box<crate::areas::intake::Options>,
    },
    /// Write the scoring data as the files that import reads, into a new or empty folder
    Export {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Copy a whole tenant into one new file, even while it is served
    Backup { path: PathBuf },
    /// Check a backup, and make a new tenant from it
    Restore { path: PathBuf },
    /// Remove one participant's results and answers for good
    Purge(purge::Options),
    /// Work out every entity's derived annotations, validity and requirements afresh
    Rebuild,
    /// Write a new RSA key pair for signing requests to graders, as private.pem and public.pem
    Keygen {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Print who may read each entity set and write it through OData, and its rules
    Policies {
        /// The sets to print; all of them if none is named
        #[arg(value_name = "SET")]
        sets: Vec<String>,
    },
    /// Print the SQL, parameters and query plan of an OData request
    Explain {
        /// A whole URL, a path such as /odata/12345/Groups, or just Groups?$top=1 for v4
        url: String,
        /// Apply this user's row policies, rather than an admin's
        #[arg(long, value_name = "NAME")]
        user: Option<String>,
    },
}

pub fn main() -> ExitCode {
    let Cli { tenants, command } = Cli::parse();
    let run = move || match command {
        Command::Demo(options) => demo::run(&tenants, *options),
        Command::Serve(options) => serve::run(&tenants, *options, |_| Ok(())),
        Command::Tenant(command) => command.run(&tenants),
        Command::User(command) => command.run(&tenants),
        Command::Token(command) => command.run(&tenants),
        Command::Import(options) => import::run(&tenants, &options),
        Command::Intake { file, options } => intake::run(&tenants, &file, &options),
        Command::Export { folder } => export::run(&tenants, &folder),
        Command::Backup { path } => backup::back_up(&tenants, &path),
        Command::Restore { path } => backup::restore(&tenants, &path),
        Command::Purge(options) => purge::run(&tenants, &options),
        Command::Rebuild => rebuild::run(&tenants),
        Command::Keygen { folder } => graders::generate_keys(&folder),
        Command::Policies { sets } => policies::run(&sets),
        Command::Explain { url, user } => explain::run(tenants, &url, user.as_deref()),
    };
    let run = move || signals::survive_file_size_limit().map_err(Into::into).and_then(|()| run());
    let outcome = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(run).map(std::thread::JoinHandle::join);
    match outcome.unwrap_or_else(|error| Ok(Err(error.into()))) {
        Ok(Ok(())) => return ExitCode::SUCCESS,
        Ok(Err(error)) => eprintln!("error: {error}"),
        Err(_panic) => {}
    }
    ExitCode::FAILURE
}

/// Prints a line of results. A reader that has had enough, such as `head`, is no error.
fn say(line: impl std::fmt::Display) -> Result {
    match writeln!(std::io::stdout(), "{line}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

impl TenantOptions {
    fn storage(&self) -> Result<Storage> {
        Ok(Storage::new(&self.data, self.database_url.as_deref())?)
    }

    fn chosen(&self) -> Result<String> {
        let storage = self.storage()?;
        let tenants = storage.tenants()?;
        match (&self.tenant, tenants.as_slice()) {
            (Some(id), _) if tenants.contains(id) => Ok(id.clone()),
            (Some(id), _) => {
                Err(format!("{storage} has no tenant '{id}'.{}", suggestion(id, tenants.iter().map(String::as_str)))
                    .into())
            }
            (None, [only]) => Ok(only.clone()),
            (None, []) => Err(format!("{storage} has no tenant yet; make one with `scorebook tenant add ID`").into()),
            (None, _) => Err(format!("say which tenant with --tenant: {}", tenants.join(", ")).into()),
        }
    }

    fn open(&self) -> Result<Db> {
        self.open_tenant(&self.chosen()?)
    }

    fn open_tenant(&self, id: &str) -> Result<Db> {
        let location = self.storage()?.find(id)?.ok_or_else(|| format!("there is no tenant '{id}'"))?;
        let db = location.open(&DEFINITIONS).map_err(|error| format!("tenant '{id}': {error}"))?;
        db.wait_for_lock(LOCK_PATIENCE)?;
        Ok(db)
    }
}
