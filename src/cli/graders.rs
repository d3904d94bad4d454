//! The settings for graders, and the `keygen` command.

use std::collections::HashMap;
use std::fs::{self, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, value_parser};

use super::serve::{between, public_url};
use super::{Result, say};
use crate::areas::grading::Settings;
use crate::areas::grading::jwt::{self, Keys};

const LONGEST_KEY_FILE: u64 = 64 << 10;

#[derive(Args)]
#[group(id = "graders")]
#[command(next_help_heading = "Graders")]
pub(super) struct Options {
    /// The address at which graders reach this server [default: the public one]
    #[arg(long, value_name = "URL", env = "SCOREBOOK_CALLBACK_URL", value_parser = public_url)]
    callback_url: Option<String>,
    /// The scheme, host and port at which browsers reach the graders' files
    #[arg(long, value_name = "URL", value_parser = public_url)]
    grader_public_host: Option<String>,
    /// This server's name in JWTs
    #[arg(long, value_name = "UID", default_value = "aplus")]
    jwt_uid: String,
    /// The PEM file of the RSA key that signs requests to graders
    #[arg(long, value_name = "FILE", env = "SCOREBOOK_JWT_PRIVATE_KEY")]
    jwt_private_key: Option<PathBuf>,
    /// A grader's name and the PEM file of its public key; repeat it
    #[arg(long, value_name = "UID=FILE", value_parser = |text: &str| pair(text.split_once('=')))]
    grader_public_key: Vec<(String, String)>,
    /// The start of a grader's address, and its name; repeat it
    #[arg(long, value_name = "PREFIX=UID", value_parser = |text: &str| pair(text.rsplit_once('=')))]
    grader_uid: Vec<(String, String)>,
    /// Rely on a callback's token alone, for graders that sign nothing
    #[arg(long)]
    ignore_grader_jwt: bool,
    /// Milliseconds to connect to a grader, and for each read
    #[arg(long, value_name = "N", default_value_t = 15_000, value_parser = value_parser!(u32).range(1..))]
    grader_timeout_ms: u32,
    /// Milliseconds between the three tries after a failed connection or a 5xx
    #[arg(long, value_name = "N", default_value_t = 5_000)]
    grader_retry_ms: u32,
    /// Seconds until a submission that still has no result is sent again
    #[arg(long, value_name = "N", default_value_t = 1_800, value_parser = value_parser!(u32).range(1..))]
    grader_resend_seconds: u32,
    /// Bytes in a grader's reply
    #[arg(long, value_name = "N", default_value_t = 4 << 20, value_parser = between(1, 8 << 20))]
    max_grader_reply: usize,
    /// Calls in flight to one grader host
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = between(1, 1_024))]
    max_grader_calls: usize,
}

fn pair(halves: Option<(&str, &str)>) -> std::result::Result<(String, String), &'static str> {
    let filled = halves.filter(|(left, right)| !left.is_empty() && !right.is_empty());
    filled.map(|(left, right)| (left.to_owned(), right.to_owned())).ok_or("it must be two parts with '=' between")
}

fn read_key<K>(file: &Path, kind: &str, parse: fn(&[u8]) -> Option<K>) -> Result<K> {
    let mut pem = Vec::new();
    let read = fs::File::open(file).and_then(|file| file.take(LONGEST_KEY_FILE).read_to_end(&mut pem));
    read.map_err(|error| format!("{}: {error}", file.display()))?;
    Ok(parse(&pem)
        .ok_or_else(|| format!("{} is not a {kind} RSA key of 2,048 to 8,192 bits in PEM", file.display()))?)
}

impl Options {
    /// `base` is that of the server's other links.
    pub fn settings(self, base: &str) -> Result<Settings> {
        let mut public = HashMap::new();
        for (uid, file) in self.grader_public_key {
            if public.insert(uid.clone(), read_key(Path::new(&file), "public", jwt::public_key)?).is_some() {
                return Err(format!("--grader-public-key names '{uid}' twice, and a grader has one key").into());
            }
        }
        let keys = Keys {
            uid: self.jwt_uid,
            private: self.jwt_private_key.map(|file| read_key(&file, "private", jwt::private_key)).transpose()?,
            public,
            audiences: self.grader_uid,
            ignores_incoming: self.ignore_grader_jwt,
        };
        Ok(Settings {
            callback_base: self.callback_url.unwrap_or_else(|| base.to_owned()),
            asset_origin: self.grader_public_host.map(|origin| origin.parse()).transpose()?,
            timeout: Duration::from_millis(self.grader_timeout_ms.into()),
            retry_after: Duration::from_millis(self.grader_retry_ms.into()),
            resend_after: Duration::from_secs(self.grader_resend_seconds.into()),
            reply_size: self.max_grader_reply,
            calls_per_host: self.max_grader_calls,
            keys,
        })
    }
}

/// Never overwrites a key, since graders may already trust it.
pub(super) fn generate_keys(folder: &Path) -> Result {
    let files = ["private.pem", "public.pem"].map(|name| folder.join(name));
    if let Some(taken) = files.iter().find(|file| file.exists()) {
        return Err(format!("{} exists already", taken.display()).into());
    }
    fs::create_dir_all(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    for ((file, key), mode) in files.iter().zip(jwt::generate().ok_or("could not make a key")?).zip([0o600, 0o644]) {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        let written =
            options.write(true).create_new(true).open(file).and_then(|mut file| file.write_all(key.as_bytes()));
        written.map_err(|error| format!("{}: {error}", file.display()))?;
        say(file.display())?;
    }
    Ok(())
}
