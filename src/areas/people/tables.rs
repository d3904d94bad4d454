//! The sets of people, their credentials, and the access lists that name them.

use super::role::Role;
use crate::engine::model::{Binary, Boolean, Int64, Text, Time, entity_set, enumeration};

enumeration! {
    /// What an access list can give.
    pub enum Access: Text {
        Create = "CREATE",
        Read = "READ",
        Update = "UPDATE",
        Delete = "DELETE",
        ChangePermissions = "CHANGE_PERMISSIONS",
        Download = "DOWNLOAD",
        Submit = "SUBMIT",
        ReadPrivateSubmission = "READ_PRIVATE_SUBMISSION",
        UpdateSubmission = "UPDATE_SUBMISSION",
        DeleteSubmission = "DELETE_SUBMISSION",
        // Synapse clients put the rest in their lists. They are stored, and allow nothing.
        Participate = "PARTICIPATE",
        Moderate = "MODERATE",
        ChangeSettings = "CHANGE_SETTINGS",
        Upload = "UPLOAD",
    }
}

entity_set! {
    pub Principals of Principal: "The ids that users and teams share, since an access list can name either." {
        key { ID: Int64 = numbered() }
    }

    pub Users of User: "The people and programs that can sign in." {
        key { ID: Int64 }
        columns {
            Name: Text = unique(),
            Role: Role = hidden(),
            PasswordHash: Text = hidden(),
            Disabled: Boolean = hidden().or(false),
            Email: Option<Text> = hidden(),
        }
        navigations { Memberships: many(TeamMembers, ID = UserID) }
    }

    pub Tokens of Token: "Bearer tokens, of which only a digest is stored. A session is a token that expires." {
        key { ID: Int64 = assigned() }
        columns {
            UserID: Int64,
            Digest: Binary = hidden().unique(),
            Created: Time = or_now(),
            Expires: Option<Time>,
        }
        navigations { User: parent(Users, UserID = ID) }
    }

    pub SigningKeys of SigningKey: "The one secret with which the tenant signs the tokens in its addresses." {
        key { Secret: Text }
    }

    pub Teams of Team: "Groups of users who submit together, or share a grant." {
        key { ID: Int64 }
        columns {
            Name: Text = unique(),
            Description: Option<Text>,
            Icon: Option<Text>,
            CanPublicJoin: Boolean = or(false),
            CanRequestMembership: Boolean = or(true),
            CreatedOn: Time = or_now(),
            CreatedBy: Int64 = computed(),
            ModifiedOn: Time = or_now(),
            ModifiedBy: Int64 = computed(),
        }
        navigations {
            Members: many(TeamMembers, ID = TeamID),
            MembershipRequests: many(MembershipRequests, ID = TeamID),
        }
    }

    pub TeamMembers of TeamMember: "Who is in which team." {
        key { TeamID: Int64, UserID: Int64 }
        columns { IsAdmin: Boolean = or(false) }
        navigations {
            Team: parent(Teams, TeamID = ID) = back(Teams::Members),
            User: parent(Users, UserID = ID) = back(Users::Memberships),
        }
    }

    pub MembershipRequests of MembershipRequest: "Invitations and requests to join that wait for the other side." {
        key { TeamID: Int64, UserID: Int64 }
        columns { IsInvitation: Boolean = or(false) }
        navigations {
            Team: parent(Teams, TeamID = ID) = back(Teams::MembershipRequests),
            User: parent(Users, UserID = ID),
        }
    }

    pub AccessLists of AccessList: "Gives each access list an id and an etag." {
        key { ID: Int64 = numbered() }
        navigations { Grants: many(Grants, ID = AccessListID) = owning() }
    }

    pub Grants of Grant: "What a user or a team may do with a project or a queue." {
        key { AccessListID: Int64, AccessType: Access, PrincipalID: Int64 }
        navigations {
            User: one(Users, PrincipalID = ID),
            Team: one(Teams, PrincipalID = ID),
            TeamMembers: many(TeamMembers, PrincipalID = TeamID),
        }
    }
}
