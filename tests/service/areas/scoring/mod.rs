//! The scoring area, as its users reach it.

mod catalogue;
mod claims;
mod concurrency;
mod delivery_api;
mod finalising;
mod marks;
mod results;
