//! The audit trail's one set.

use crate::engine::model::{Int32, Int64, Text, Time, Writable, entity_set};

entity_set! {
    /// It has no foreign keys, since an event outlives the row that it is about.
    pub AuditEvents of AuditEvent: "Every change of a status or a score, with who made it and when." {
        key { ID: Int64 = assigned() }
        columns {
            TimeStampUtc: Time = or_now(),
            UserID: Option<Int64>,
            UserName: Text,
            EntitySet: Text,
            Entity: Text,
            Property: Text,
            OldValue: Option<Text>,
            NewValue: Option<Text>,
            QuestionID: Option<Int64>,
            /// It becomes null if the result is deleted and another takes its id.
            ResultID: Option<Int32>,
            /// The id that its result had, once that has been deleted.
            DeletedResultID: Option<Int32> = v4_only(),
            // These two say whose that result was, so that a purge can still find its events.
            ParticipantID: Option<Int64> = hidden().writable(Writable::OnImport).v4_only(),
            ParticipantName: Option<Text> = hidden().writable(Writable::OnImport).v4_only(),
        }
    }
}
