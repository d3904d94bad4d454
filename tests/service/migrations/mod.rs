//! Tenants in earlier formats.

mod formats;
