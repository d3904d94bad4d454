//! Who gets in, the teams that they form, and what they may do.

mod access_lists;
mod credentials;
mod guessing;
mod roles;
mod teams;
