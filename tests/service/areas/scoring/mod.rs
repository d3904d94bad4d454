//! The scoring area, as its users reach it.

mod catalogue;
mod claims;
mod concurrency;
mod corrections;
mod delivery_api;
mod edited_exports;
mod finalising;
mod limits;
mod marks;
mod maxima;
mod own_work;
mod results;
mod sequences;
