//! The set of notifications.

use crate::areas::people::Users;
use crate::engine::model::{Int64, Text, Time, entity_set, extend_sets};

entity_set! {
    pub Notifications of Notification: "Messages to a user." {
        key { ID: Int64 = numbered() }
        columns {
            UserID: Int64,
            CreatedOn: Time = or_now(),
            MailedOn: Option<Time>,
            Subject: Text,
            Body: Text,
            Link: Option<Text>,
            Topic: Option<Text> = hidden(),
            /// The contribution that it is about, if any.
            ContributionID: Option<Int64> = hidden(),
        }
        navigations { User: parent(Users, UserID = ID) = back(Users::Notifications) }
    }
}

extend_sets! {
    pub fn link_users {
        Users { navigations { Notifications: many(Notifications, ID = UserID) } }
    }
}
