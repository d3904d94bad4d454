//! The routes under `/repo/v1` and `/file/v1`: their objects, who may call them, and what they refuse.

mod bad_input;
mod challenges;
mod permissions;
mod queues;
mod rounds;
mod submissions;
