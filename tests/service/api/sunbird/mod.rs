//! The shape of Sunbird's calls: envelopes, lists and refusals.

mod bad_input;
mod envelope;
mod listing;
