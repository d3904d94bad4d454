//! Projects, folders and files: their versions, bytes and annotations.

mod annotations;
mod entities;
mod handles;
mod uploads;
