//! The paths, each with the methods that some role may use.

use serde_json::{Value as Json, json};

use super::responses::{self, Response};
use super::schemas::{self, BodyKind};
use super::{content, parameters};
use crate::engine::model::{Action, EntitySet, Model, Navigation, Operation};
use crate::odata::describe::edm;

/// A path and its operations. Their ids are its `name` and a verb, for generated clients to use.
struct Path {
    template: String,
    name: String,
    tag: &'static str,
    item: Json,
}

impl Path {
    fn top(segment: &str, name: &str, tag: &'static str) -> Self {
        Self { template: format!("/{segment}"), name: name.to_owned(), tag, item: json!({}) }
    }

    /// A longer path, with this one's key and none of its operations.
    fn below(&self, segment: &str) -> Self {
        Self {
            template: format!("{}/{segment}", self.template),
            name: format!("{}.{}", self.name, segment.trim_start_matches('$')),
            tag: self.tag,
            item: self.item.get("parameters").map_or_else(|| json!({}), |key| json!({ "parameters": key })),
        }
    }

    /// Adds an operation, and returns it to be given its parameters and body.
    fn on(
        &mut self,
        method: &str,
        verb: &str,
        summary: &str,
        replies: impl IntoIterator<Item = Response>,
    ) -> &mut Json {
        self.item[method] = json!({
            "operationId": format!("{}.{verb}", self.name),
            "summary": summary,
            "tags": [self.tag],
            "responses": Json::from_iter(replies.into_iter().chain([responses::error()])),
        });
        &mut self.item[method]
    }
}

pub fn all(model: &Model) -> Json {
    let actions = model.actions.iter().map(|declared| action(model, declared));
    let paths = model.sets.iter().flat_map(of_set).chain(actions).chain([batch()]);
    paths.map(|path| (path.template, path.item)).collect()
}

fn of_set(set: &EntitySet) -> Vec<Path> {
    let mut paths = collection(Path::top(set.name, set.name, set.name), set, set.offers(Operation::Create));
    let entity = entity(set);
    let media = set.media.map(|_| media(entity.below("$value"), set));
    let related: Vec<_> =
        set.visible_navigations().flat_map(|link| navigation(entity.below(link.name), set, link)).collect();
    paths.push(entity);
    paths.extend(media.into_iter().chain(related));
    paths
}

fn collection(mut path: Path, set: &EntitySet, is_insertable: bool) -> Vec<Path> {
    let list = path.on("get", "list", &format!("List {}", set.name), [responses::collection(set)]);
    list["parameters"] = parameters::references(parameters::OF_COLLECTION);
    if is_insertable {
        let create = path.on("post", "create", &format!("Add to {}", set.name), [responses::created(set)]);
        create["requestBody"] = body("application/json", BodyKind::Create.of(set));
    }
    let mut count = path.below("$count");
    let read = count.on("get", "get", &format!("Count {}", set.name), [responses::count()]);
    read["parameters"] = parameters::references(parameters::OF_COUNT);
    vec![path, count]
}

fn entity(set: &EntitySet) -> Path {
    let mut path = Path::top(&format!("{}({})", set.name, parameters::key_template(set)), set.name, set.name);
    path.item["parameters"] = parameters::key(set);
    let read = path.on("get", "get", &format!("Read one {}", set.type_name), [responses::entity(set)]);
    read["parameters"] = parameters::references(parameters::OF_ENTITY);
    if set.offers(Operation::Update) {
        for (method, verb, summary) in [
            ("patch", "update", "Change the properties that are sent"),
            ("put", "replace", "Replace all writable properties"),
        ] {
            let change = path.on(method, verb, summary, [responses::updated(set)]);
            change["parameters"] = parameters::references(parameters::OF_CHANGE);
            change["requestBody"] = body("application/json", BodyKind::Update.of(set));
        }
    }
    if set.offers(Operation::Delete) {
        let replies = [responses::no_content("The entity is deleted.")];
        let delete = path.on("delete", "delete", &format!("Delete one {}", set.type_name), replies);
        delete["parameters"] = parameters::references(parameters::OF_CHANGE);
    }
    path
}

fn media(mut path: Path, set: &EntitySet) -> Path {
    let stored = responses::ok("The media, in its own type.", content("*/*", schemas::bytes()));
    path.on("get", "get", "Download the media", [stored, responses::no_content("There is no media.")]);
    if set.offers(Operation::Update) {
        let upload = path.on("put", "replace", "Upload the media", [responses::updated(set)]);
        upload["parameters"] = parameters::references(parameters::OF_CHANGE);
        upload["requestBody"] = body("*/*", schemas::bytes());
    }
    path
}

fn navigation(mut path: Path, source: &EntitySet, navigation: &Navigation) -> Vec<Path> {
    let target = navigation.target();
    if navigation.is_collection {
        return collection(path, target, edm::is_insertable(source, navigation));
    }
    let absent = (!navigation.required).then(|| responses::no_content("There is none."));
    let replies = [responses::entity(target)].into_iter().chain(absent);
    let read = path.on("get", "get", &format!("Read the related {}", target.type_name), replies);
    read["parameters"] = parameters::references(parameters::OF_ENTITY);
    vec![path]
}

fn action(model: &Model, action: &Action) -> Path {
    let mut path = Path::top(action.name, action.name, action.returns);
    let replies = [responses::entity(model.set(action.returns)), responses::no_content("There is nothing to return.")];
    let invoke = path.on("post", "invoke", action.description, replies);
    invoke["requestBody"] = json!({ "content": content("application/json", schemas::action_parameters(action)) });
    path
}

fn batch() -> Path {
    let formats = |list: &str, required: &[&str]| {
        let items = json!({ "type": "object", "required": required });
        let parts = json!({ "type": "array", "items": items });
        json!({
            "application/json": { "schema": { "type": "object", "required": [list], "properties": { list: parts } } },
            "multipart/mixed": { "schema": schemas::bytes() },
        })
    };
    let mut path = Path::top("$batch", "batch", "Batch");
    let replies = [responses::ok("The replies, each with its own status.", formats("responses", &["id", "status"]))];
    let send = path.on("post", "send", "Send several requests at once", replies);
    send["requestBody"] = json!({ "required": true, "content": formats("requests", &["id", "method", "url"]) });
    path
}

fn body(media_type: &str, schema: Json) -> Json {
    json!({ "required": true, "content": content(media_type, schema) })
}
