//! The protocol versions, which every stage takes as a value.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V2,
    V3,
    V4,
    V401,
}

impl Version {
    /// v2 and v3 share a URL syntax, null rules and headers that v4 replaced.
    pub fn is_legacy(self) -> bool {
        self < Self::V4
    }

    pub fn number(self) -> &'static str {
        match self {
            Self::V2 => "2.0",
            Self::V3 => "3.0",
            Self::V4 => "4.0",
            Self::V401 => "4.01",
        }
    }
}
