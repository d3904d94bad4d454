//! Tenants in earlier formats, and in later ones.

mod formats;
mod newer_format;
