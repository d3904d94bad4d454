mod abnf;
mod errors;
mod generated;
mod limits;
mod meaning;

use super::ParserSettings;
use crate::engine::Version;

const V2: ParserSettings = ParserSettings { version: Version::V2, max_nesting: 64 };
const V3: ParserSettings = ParserSettings { version: Version::V3, ..V2 };
const V4: ParserSettings = ParserSettings { version: Version::V4, ..V2 };
