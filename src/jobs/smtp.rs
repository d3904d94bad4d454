//! Sending mail by SMTP.

use std::time::Duration;

use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};

use crate::store::Result;

pub const LONGEST_ATTEMPT: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

pub struct Letter {
    pub address: String,
    pub subject: String,
    pub body: String,
    pub created: i64,
}

pub enum Outcome {
    Sent,
    /// Trying again would not help.
    Refused(String),
    Failed(String),
}

impl Mailer {
    /// The error never repeats the URL, which may hold a password.
    pub fn new(url: &str, from: &str) -> Result<Self, String> {
        let transport = AsyncSmtpTransport::<Tokio1Executor>::from_url(url).map_err(|_| {
            "--smtp-url must be like smtps://user:password@mail.example.org or smtp://mail.example.org?tls=required"
        })?;
        let from = from.parse().map_err(|_| format!("--mail-from must be a mail address, and '{from}' is not"))?;
        Ok(Self { transport: transport.build(), from })
    }

    pub async fn send(&self, tenant: &str, id: i64, letter: Letter) -> Outcome {
        let Ok(to) = letter.address.parse() else { return Outcome::Refused("the address is not valid".into()) };
        // The same id on every attempt lets a mailbox drop a message that arrives twice.
        let message = Message::builder()
            .message_id(Some(format!("<{id}.{}.{tenant}@{}>", letter.created, self.from.email.domain())))
            .from(self.from.clone())
            .to(Mailbox::new(None, to))
            .subject(letter.subject.replace(char::is_control, " "))
            .header(ContentType::TEXT_PLAIN)
            .body(letter.body);
        let message = match message {
            Ok(message) => message,
            Err(error) => return Outcome::Refused(error.to_string()),
        };
        match tokio::time::timeout(LONGEST_ATTEMPT, self.transport.send(message)).await {
            Ok(Ok(_)) => Outcome::Sent,
            Ok(Err(error)) if is_about_the_message(&error) => Outcome::Refused(error.to_string()),
            Ok(Err(error)) => Outcome::Failed(error.to_string()),
            Err(_) => Outcome::Failed("the mail server did not answer".into()),
        }
    }
}

/// Codes 550 to 559. Other permanent codes, such as a wrong password's, end when a setting is mended.
fn is_about_the_message(error: &lettre::transport::smtp::Error) -> bool {
    error.status().is_some_and(|code| (550..560).contains(&u16::from(code)))
}
