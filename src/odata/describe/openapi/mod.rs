//! OpenAPI 3.0.3 for the v4 root.

mod parameters;
mod paths;
mod responses;
mod schemas;

use serde_json::{Value as Json, json};

use crate::engine::model::Model;

pub fn document(model: &Model, root: &str) -> Json {
    let tags: Json = model.sets.iter().map(|set| json!({ "name": set.name, "description": set.description })).collect();
    json!({
        "openapi": "3.0.3",
        "info": {
            "title": model.namespace,
            "description": format!("An OData 4.0 and 4.01 service. Its full model is at {root}$metadata."),
            "version": env!("CARGO_PKG_VERSION"),
        },
        // Every path brings its own slash.
        "servers": [{ "url": root.trim_end_matches('/') }],
        "security": [{ "basic": [] }, { "bearer": [] }],
        "tags": tags,
        "paths": paths::all(model),
        "components": {
            "schemas": schemas::all(model),
            "parameters": parameters::shared(),
            "responses": responses::shared(),
            "securitySchemes": {
                "basic": { "type": "http", "scheme": "basic" },
                "bearer": { "type": "http", "scheme": "bearer" },
            },
        },
    })
}

fn reference(section: &str, name: &str) -> Json {
    json!({ "$ref": format!("#/components/{section}/{name}") })
}

fn content(media_type: &str, schema: Json) -> Json {
    json!({ media_type: { "schema": schema } })
}
