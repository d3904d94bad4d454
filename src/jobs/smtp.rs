//! Sending mail by SMTP.

use std::time::Duration;

use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};

use super::retry::Failure;

/// For one whole attempt.
pub const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

pub struct Letter {
    /// The same on every attempt, which lets a mailbox drop a message that arrives twice.
    pub id: String,
    pub address: String,
    pub subject: String,
    pub body: String,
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

    pub async fn send(&self, letter: &Letter) -> Result<(), Failure> {
        let to = letter.address.parse().map_err(|_| Failure::permanent("the address is not valid"))?;
        let message = Message::builder()
            .message_id(Some(format!("<{}@{}>", letter.id, self.from.email.domain())))
            .from(self.from.clone())
            .to(Mailbox::new(None, to))
            .subject(letter.subject.replace(char::is_control, " "))
            .header(ContentType::TEXT_PLAIN)
            .body(letter.body.clone())
            .map_err(|error| Failure::permanent(error.to_string()))?;
        match tokio::time::timeout(TIMEOUT, self.transport.send(message)).await {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(error)) if is_about_the_message(&error) => Err(Failure::permanent(error.to_string())),
            Ok(Err(error)) => Err(Failure::transient(error.to_string())),
            Err(_) => Err(Failure::transient("the mail server did not answer")),
        }
    }
}

/// Codes 550 to 559. Other permanent codes, such as a wrong password's, end when a setting is mended.
fn is_about_the_message(error: &lettre::transport::smtp::Error) -> bool {
    error.status().is_some_and(|code| (550..560).contains(&u16::from(code)))
}
