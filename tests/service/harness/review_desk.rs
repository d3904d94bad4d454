//! An editorial desk: an admin, an author, and the calls that they and the reviewers make.

use serde_json::{Value, json};

use super::{Client, Reply, Server};

pub const API: &str = "/rest/12345/api/program/v1";
const SETS: [&str; 9] = [
    "Programs",
    "ReviewLevels",
    "LevelReviewers",
    "Contents",
    "ContentRevisions",
    "Contributions",
    "Reviews",
    "RoundReviewers",
    "Notifications",
];

/// An HTTP status, a `responseCode` and an `err`.
pub type Refusal = (u16, &'static str, &'static str);
pub const INVALID: Refusal = (400, "CLIENT_ERROR", "CLIENT_ERROR");
pub const NO_KEY: Refusal = (400, "CLIENT_ERROR", "ERR_INVALID_REQUEST");
pub const RESTRICTED: Refusal = (400, "CLIENT_ERROR", "ERROR_RESTRICTED_PROP");
pub const NO_PUBLISHER: Refusal = (400, "CLIENT_ERROR", "ERR_CONTENT_BLANK_PUBLISHER");
pub const EXISTS: Refusal = (400, "CLIENT_ERROR", "ERR_CONTRIBUTION_EXISTS");
pub const WRONG_STATE: Refusal = (400, "CLIENT_ERROR", "ERR_CONTRIBUTION_INVALID_STATE");
pub const BAD_LEVELS: Refusal = (400, "CLIENT_ERROR", "ERR_REVIEW_CONFIG");
pub const SIGNED_OUT: Refusal = (401, "UNAUTHORIZED_ACCESS", "ERR_UNAUTHORIZED");
pub const FORBIDDEN: Refusal = (403, "UNAUTHORIZED_ACCESS", "ERR_FORBIDDEN");
pub const UNKNOWN: Refusal = (404, "RESOURCE_NOT_FOUND", "NOT_FOUND");

pub struct Desk {
    pub server: Server,
    pub admin: Client,
    pub author: Client,
}

/// The identifiers of a contribution and of its content.
#[derive(Clone)]
pub struct Offer {
    pub id: String,
    pub content: String,
}

pub trait Calls {
    /// `path` is below `API`.
    fn call(&self, path: &str, request: Value) -> Reply;
    fn user_id(&self) -> String;

    fn contribution(&self, operation: &str, request: Value) -> Reply {
        self.call(&format!("contribution/{operation}"), request)
    }

    fn submit(&self, offer: &Offer) -> Reply {
        self.contribution("review", json!({ "contribution": { "identifier": offer.id } }))
    }

    fn edit(&self, offer: &Offer, content: Value) -> Reply {
        self.contribution("update", json!({ "contribution": { "identifier": offer.id }, "content": content }))
    }

    /// Gives a verdict, with the comment that it needs.
    fn decide(&self, offer: &Offer, status: &str) -> Reply {
        let mut review = json!({ "contributionId": offer.id, "status": status, "reviewerId": self.user_id() });
        match status {
            "Rejected" => review["rejectComments"] = json!("Off the syllabus"),
            "RequestChanges" => review["requestChanges"] = json!("Add a diagram"),
            _ => {}
        }
        self.contribution("update", json!({ "review": review }))
    }

    /// Approves, and names the round and the level that the approval is for.
    fn approve_at(&self, offer: &Offer, round: i64, index: i64) -> Reply {
        let review = json!({ "contributionId": offer.id, "status": "Approved", "round": round, "index": index });
        self.contribution("update", json!({ "review": review }))
    }

    fn publish(&self, offer: &Offer) -> Reply {
        let content = json!({ "lastPublishedBy": self.user_id() });
        self.contribution("publish", json!({ "contribution": { "identifier": offer.id }, "content": content }))
    }

    fn reuse(&self, offer: &Offer, program: &str, collection: &str) -> Reply {
        let contribution = json!({
            "contentId": offer.content, "programId": program, "collectionId": collection, "userId": self.user_id(),
        });
        self.contribution("create", json!({ "contribution": contribution }))
    }

    #[track_caller]
    fn list(&self, filters: Value) -> Vec<Value> {
        items(&self.contribution("list", json!({ "filters": filters })).result()["contributions"]).to_vec()
    }

    #[track_caller]
    fn view(&self, offer: &Offer) -> Value {
        let [found] = self.list(json!({ "identifier": offer.id })).try_into().unwrap();
        found
    }
}

impl Calls for Client {
    fn call(&self, path: &str, request: Value) -> Reply {
        self.post(&format!("{API}/{path}"), json!({ "request": request }))
    }

    fn user_id(&self) -> String {
        self.id.to_string()
    }
}

pub trait Envelope {
    /// The `result` of a call that must succeed.
    fn result(self) -> Value;
    /// The whole body of a call that must fail in this way.
    fn failure(self, refusal: Refusal) -> Value;

    /// The contribution's status after a call that must succeed.
    #[track_caller]
    fn outcome(self) -> String
    where
        Self: Sized,
    {
        text(&self.result()["contribution"]["status"])
    }
}

impl Envelope for Reply {
    #[track_caller]
    fn result(self) -> Value {
        let mut body = self.expect(200).json();
        assert_eq!([&body["responseCode"], &body["params"]["status"]], ["OK", "successful"], "{body}");
        body["result"].take()
    }

    #[track_caller]
    fn failure(self, (status, response_code, err): Refusal) -> Value {
        let body = self.expect(status).json();
        let params = &body["params"];
        assert_eq!(
            [&body["responseCode"], &params["err"], &params["status"]],
            [response_code, err, "failed"],
            "{body}"
        );
        assert!(!text(&params["errmsg"]).is_empty(), "{body}");
        body
    }
}

impl Desk {
    pub fn open() -> Self {
        Self::on(Server::empty())
    }

    pub fn on(server: Server) -> Self {
        Self { admin: server.admin(), author: server.user("author", "participant"), server }
    }

    pub fn people<const N: usize>(&self, names: [&str; N]) -> [Client; N] {
        names.map(|name| self.server.user(name, "participant"))
    }

    #[track_caller]
    pub fn program(&self, levels: &[Value]) -> String {
        let request = json!({ "name": "Class 7 science", "config": { "reviewLevels": levels } });
        text(&self.admin.call("create", request).result()["program_id"])
    }

    #[track_caller]
    pub fn set_levels(&self, program: &str, levels: &[Value]) {
        self.admin.call("update", json!({ "program_id": program, "config": { "reviewLevels": levels } })).result();
    }

    #[track_caller]
    pub fn set_status(&self, program: &str, status: &str) {
        self.admin.call("update", json!({ "program_id": program, "status": status })).result();
    }

    #[track_caller]
    pub fn draft(&self, program: &str) -> Offer {
        Offer::from(self.author.contribution("create", lesson(&self.author, program)))
    }

    #[track_caller]
    pub fn submitted(&self, program: &str) -> Offer {
        let offer = self.draft(program);
        self.author.submit(&offer).result();
        offer
    }

    #[track_caller]
    pub fn key(&self, offer: &Offer) -> String {
        text(&self.author.view(offer)["content"]["versionKey"])
    }

    #[track_caller]
    pub fn rename(&self, offer: &Offer, name: &str) -> Value {
        self.author.edit(offer, json!({ "versionKey": self.key(offer), "name": name })).result()
    }

    /// Each review as `round.level status`.
    #[track_caller]
    pub fn history(&self, offer: &Offer) -> Vec<String> {
        let entry = |review: &Value| format!("{}.{} {}", review["round"], review["index"], text(&review["status"]));
        items(&self.admin.view(offer)["reviews"]).iter().map(entry).collect()
    }

    fn stored(&self) -> [Vec<Value>; 9] {
        SETS.map(|set| self.admin.rows(set))
    }

    #[track_caller]
    pub fn changes_nothing<T>(&self, act: impl FnOnce() -> T) -> T {
        let before = self.stored();
        let returned = act();
        assert_eq!(self.stored(), before);
        returned
    }

    /// Checks that a call fails and changes nothing, and returns its `errmsg`.
    #[track_caller]
    pub fn refuses(&self, refusal: Refusal, call: impl FnOnce() -> Reply) -> String {
        let body = self.changes_nothing(call).failure(refusal);
        assert_eq!(body["result"], json!({}), "{body}");
        text(&body["params"]["errmsg"])
    }

    /// Checks that a call fails validation with a message that has `cause` in it, and changes nothing.
    #[track_caller]
    pub fn finds_invalid(&self, cause: &str, call: impl FnOnce() -> Reply) {
        let body = self.changes_nothing(call).failure(INVALID);
        assert_eq!(body["params"]["errmsg"], "Validation Errors");
        let names_it = items(&body["result"]["messages"]).iter().any(|message| text(message).contains(cause));
        assert!(names_it, "no {cause} in {body}");
    }
}

impl Offer {
    /// The `ID` of its row in Contributions.
    pub fn row_id(&self) -> i64 {
        self.id.trim_start_matches("CO:").parse().unwrap()
    }
}

impl From<Reply> for Offer {
    #[track_caller]
    fn from(created: Reply) -> Self {
        let result = created.result();
        Self { id: text(&result["contribution"]["identifier"]), content: text(&result["content"]["identifier"]) }
    }
}

pub fn level(mode: &str, reviewers: &[&Client]) -> Value {
    let reviewers: Vec<_> = reviewers.iter().map(|reviewer| reviewer.user_id()).collect();
    json!({ "name": "Editors", "mode": mode, "reviewers": reviewers })
}

/// A request to `create` content that is fit to submit.
pub fn lesson(author: &Client, program: &str) -> Value {
    json!({
        "contribution": { "programId": program, "userId": author.user_id() },
        "content": {
            "name": "Tides", "mimeType": "application/pdf", "primaryCategory": "Explanation Content",
            "artifactUrl": "https://example.org/tides.pdf",
        },
    })
}

/// `request` with one field of one block set.
pub fn with(mut request: Value, block: &str, field: &str, value: impl Into<Value>) -> Value {
    request[block][field] = value.into();
    request
}

#[track_caller]
pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).to_owned()
}

#[track_caller]
pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no array"))
}

/// Checks the fields that `expected` has, and no others.
#[track_caller]
pub fn assert_has(object: &Value, expected: Value) {
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&object[field], value, "{field} of {object}");
    }
}

#[track_caller]
pub fn assert_matches(value: &Value, pattern: &str) {
    assert!(regex::Regex::new(&format!("^{pattern}$")).unwrap().is_match(&text(value)), "{value} is not {pattern}");
}

pub const UUID: &str = "[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}";
pub const TIME: &str = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z";
