mod abnf;
mod errors;
mod generated;
mod limits;
mod meaning;

use super::Dialect;
use crate::engine::Version;

const V2: Dialect = Dialect { version: Version::V2, max_nesting: 64 };
const V3: Dialect = Dialect { version: Version::V3, ..V2 };
const V4: Dialect = Dialect { version: Version::V4, ..V2 };
