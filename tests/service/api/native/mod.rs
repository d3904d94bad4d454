//! The routes whose shape is Scorebook's own.

mod sessions;
