use serde::Deserialize;
use serde_json::{Map, Value};

use super::builder::{Builder, NodeAttributes};
use crate::{Cause, ReadError};

#[derive(Deserialize)]
#[serde(expecting = "node-link JSON: an object with `nodes`, and `links` or `edges`")]
struct Document {
    directed: Option<bool>,
    nodes: Vec<Value>,
    links: Option<Vec<Link>>,
    edges: Option<Vec<Link>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an edge with `source` and `target`")]
struct Link {
    #[serde(alias = "from")]
    source: Value,
    #[serde(alias = "to")]
    target: Value,
    #[serde(default)]
    weight: Value,
}

/// NetworkX allows any value as an id; those that are not strings go by their JSON.
fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub(super) fn read(text: &str) -> Result<Builder, ReadError> {
    let document: Document = serde_json::from_str(text).map_err(|error| ReadError::from_json(&error))?;
    let links = match (document.links, document.edges) {
        (Some(_), Some(_)) => {
            return Err(Cause::Ambiguous.error("the file has both `links` and `edges`; remove one"));
        }
        (links, edges) => links
            .or(edges)
            .ok_or_else(|| Cause::Malformed.error("node-link JSON needs a list named `links` or `edges`"))?,
    };
    let mut builder = Builder::default();
    builder.is_directed = document.directed == Some(true);
    let links_by_name = links.first().is_some_and(|link| link.source.is_string());
    for (place, node) in document.nodes.iter().enumerate() {
        // Without ids, D3's links go by a node's name or by its place in the list.
        let id = match node.as_object() {
            Some(fields) => fields
                .get("id")
                .or(fields.get("name").filter(|_| links_by_name))
                .map_or_else(|| place.to_string(), text_of),
            None => text_of(node),
        };
        let vertex = builder.declare(&id).map_err(|error| numbered(error, "node", place))?;
        let mut attributes = NodeAttributes::default();
        for (key, value) in node
            .as_object()
            .into_iter()
            .flat_map(Map::iter)
            .filter(|(_, value)| value.is_string() || value.is_number())
        {
            attributes.set(key, &text_of(value));
        }
        attributes.apply(&mut builder, vertex);
        builder.place(vertex, node["pos"][0].as_f64().zip(node["pos"][1].as_f64()).map(|(x, y)| [x, -y]));
    }
    for (place, link) in links.iter().enumerate() {
        builder.has_weights |= !link.weight.is_null();
        builder.link([&text_of(&link.source), &text_of(&link.target)], place);
    }
    builder.resolve(|error, place| numbered(error, "edge", place))
}

fn numbered(error: ReadError, what: &str, place: usize) -> ReadError {
    ReadError { message: format!("{what} number {}: {}", place + 1, error.message), ..error }
}
