//! `POST /intake`: the body is the sheet, and the query holds the command's flags.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use clap::{CommandFactory, Parser};
use parking_lot::Mutex;
use serde_json::json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::intake::error::invalid;
use crate::areas::intake::text::normalise;
use crate::areas::intake::{Options, load, require_admin};
use crate::base::{Result, excerpt, suggestion};
use crate::engine::write::Content;
use crate::sheets::{self, Files, LIMITS_HEADING, Source};

pub fn routes() -> Vec<Route> {
    vec![Route::post("/intake", take).uploading(admit).parsing(weigh)]
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Query {
    #[command(flatten)]
    options: Options,
}

fn admit(call: &Call) -> Result<u64> {
    require_admin(call.tx)?;
    options(call).map(|_| u64::MAX)
}

fn weigh(call: &Call) -> Result<u64> {
    let body = Body { content: call.upload()?, remarks: Mutex::default() };
    sheets::memory_to_read(&mut *body.open("")?, &options(call)?.reading)
}

fn take(call: &Call) -> Result<Reply> {
    let options = options(call)?;
    let body = Body { content: call.upload()?, remarks: Mutex::default() };
    let work = || load(call.tx, &body, "The sheet", false, &options);
    let mut reply = json!(if options.dry_run { call.tx.db.dry_run(work) } else { work() }?);
    reply["remarks"] = body.remarks.into_inner().into();
    Reply::ok(reply)
}

fn options(call: &Call) -> Result<Options> {
    let command = Query::command();
    let flags = || command.get_arguments().filter(|flag| flag.get_help_heading() != Some(LIMITS_HEADING));
    let mut words = Vec::new();
    for (name, value) in url::form_urlencoded::parse(call.query_text.as_bytes()) {
        let Some(flag) = flags().find(|flag| flag.get_long() == Some(&name)) else {
            let hint = suggestion(&name, flags().filter_map(clap::Arg::get_long));
            return Err(invalid(format!("There is no parameter '{}'.{hint}", excerpt(&name))));
        };
        match (flag.get_action().takes_values(), &*value.to_ascii_lowercase()) {
            // A form sends its empty fields too.
            (true, "") | (false, "false") => {}
            (true, _) => words.push(format!("--{name}={value}")),
            (false, "" | "true") => words.push(format!("--{name}")),
            (false, _) => return Err(invalid(format!("{name} must be true or false, not '{}'.", excerpt(&value)))),
        }
    }
    Query::try_parse_from(words).map(|query| query.options).map_err(|error| {
        // What follows the first paragraph is about the command line.
        let message = error.to_string();
        invalid(normalise(message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default()))
    })
}

struct Body<'a> {
    content: &'a Content,
    remarks: Mutex<Vec<String>>,
}

impl Files for Body<'_> {
    fn open(&self, _name: &str) -> io::Result<Box<dyn Source + '_>> {
        match self.content {
            Content::Memory(bytes) => Ok(Box::new(Cursor::new(bytes))),
            Content::File(file) => Ok(Box::new(Bookmarked { file, position: 0 })),
            Content::Shared(_) | Content::Staged(_) => Err(io::Error::other("the sheet must be the request's body")),
        }
    }

    fn remark(&self, text: String) {
        self.remarks.lock().push(text);
    }
}

/// The spooled body has one handle, and a second reading may look ahead while the first is under way.
struct Bookmarked<'a> {
    file: &'a File,
    position: u64,
}

impl Read for Bookmarked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.position))?;
        self.file.read(buffer).inspect(|length| self.position += *length as u64)
    }
}

impl Seek for Bookmarked<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.file.seek(SeekFrom::Start(self.position))?;
        self.file.seek(target).inspect(|position| self.position = *position)
    }
}
