//! The sets that count what users store.

use crate::areas::people::Users;
use crate::engine::model::{Int64, Text, entity_set};

entity_set! {
    pub StorageUsages of StorageUsage: "The bytes that count against each user's storage quota." {
        key { UserID: Int64 }
        columns { Bytes: Int64 }
        navigations { User: one(Users, UserID = ID) }
    }

    pub TextCharges of TextCharge: "Whose quota each row of long text counts against." {
        key { Address: Text }
        columns { UserID: Int64, Bytes: Int64 }
    }
}
