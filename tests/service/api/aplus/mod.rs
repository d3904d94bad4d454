//! What A+ graders send to us, and the JWTs that go both ways.

mod exercises;
mod fields;
mod form_tokens;
mod incoming_jwts;
mod key_files;
mod outgoing_jwts;
mod results;
mod sources;
mod tokens;
