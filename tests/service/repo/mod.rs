//! The routes under `/repo/v1` and `/file/v1`: their objects, who may call them, and what they refuse.

mod access_lists;
mod annotations;
mod bad_input;
mod challenges;
mod entities;
mod files;
mod permissions;
mod queues;
mod rounds;
mod submissions;
mod teams;
mod uploads;
