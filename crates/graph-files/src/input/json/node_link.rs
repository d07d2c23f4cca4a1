//! A list of nodes and a list of links, as NetworkX, D3, vis.js, Graphology and Cytoscape write them.

use std::borrow::Cow;

use phonetree_graph::Vertex;

use super::edges::Edge;
use super::value::Json;
use super::{not_a_graph, numbered};
use crate::ReadError;
use crate::input::builder::{Builder, NodeAttributes};

/// Whether this is one of Cytoscape's elements, which keep their fields under `data`.
pub(super) fn is_element(item: &Json<'_>) -> bool {
    item.get("data").is_some_and(|data| data.get_any(&["id", "source"]).is_some())
        && item.get_any(&["id", "source", "from"]).is_none()
}

pub(super) fn own_fields<'a, 'b>(item: &'b Json<'a>) -> &'b Json<'a> {
    // containerlab has a link's two ends below `endpoints`.
    let endpoints = item.get("endpoints").filter(|ends| ends.is_object());
    item.get("data").filter(|_| is_element(item)).or(endpoints).unwrap_or(item)
}

/// Cytoscape's single list of nodes and edges.
pub(super) fn read_elements(elements: &[Json<'_>], builder: &mut Builder) -> Result<(), ReadError> {
    let is_edge =
        |element: &Json<'_>| ["source", "target"].iter().all(|end| own_fields(element).get(end).is_some());
    let (links, nodes): (Vec<Json<'_>>, Vec<Json<'_>>) = elements.iter().cloned().partition(is_edge);
    if nodes.is_empty() {
        return super::edges::read(&links, builder);
    }
    read(&Json::List(nodes), &links, builder)
}

pub(super) fn read(nodes: &Json<'_>, links: &[Json<'_>], builder: &mut Builder) -> Result<(), ReadError> {
    let edges = Edge::parse_all(links)?;
    let are_ends_names = edges.first().is_some_and(|edge| matches!(edge.ends[0], Json::Text(_)));
    declare_nodes(nodes, are_ends_names, builder)?;

    let is_by_position = goes_by_position(&edges, builder);
    if is_by_position {
        builder.note("the links do not use the nodes' ids, so they are read as places in the list, from 0");
    }
    for (place, edge) in edges.iter().enumerate() {
        match edge.ends.map(Json::as_index) {
            [Some(from), Some(to)] if is_by_position => builder.edges.push((from as u32, to as u32)),
            _ => builder.link([&end_id(edge.ends[0]), &end_id(edge.ends[1])], place),
        }
        edge.describe_last(builder);
    }
    Ok(())
}

/// Once D3 has laid a graph out, each end is the node itself. In a lab's description it is a node and its port.
fn end_id<'a>(end: &'a Json<'_>) -> Cow<'a, str> {
    end.get_any(&["id", "node"]).unwrap_or(end).as_id()
}

/// NetworkX 1 and D3 give a link's ends as places in the list of nodes, whatever their ids.
fn goes_by_position(edges: &[Edge<'_>], builder: &Builder) -> bool {
    let mut ends = edges.iter().flat_map(|edge| edge.ends);
    ends.clone().all(|end| end.as_index().is_some_and(|place| place < builder.names.len()))
        && ends.any(|end| builder.names.find(&end.as_id()).is_none())
}

pub(super) fn declare_nodes(
    nodes: &Json<'_>,
    are_ends_names: bool,
    builder: &mut Builder,
) -> Result<(), ReadError> {
    let identified: Vec<(Cow<'_, str>, &Json<'_>)> = match nodes {
        Json::Object(by_id) => by_id.iter().map(|(id, node)| (Cow::Borrowed(&**id), node)).collect(),
        Json::List(nodes) => nodes
            .iter()
            .enumerate()
            .map(|(place, node)| (node_id(node, place, are_ends_names), node))
            .collect(),
        _ => return Err(not_a_graph()),
    };
    for (place, (id, node)) in identified.iter().enumerate() {
        let vertex = builder.declare(id).map_err(|error| numbered(error, "node", place))?;
        describe_node(node, vertex, builder);
    }
    for (_, node) in identified.iter().filter(|(_, node)| is_element(node)) {
        if let Some(group) = own_fields(node).get("parent").and_then(|id| builder.names.find(&id.as_id())) {
            builder.mark_group(group);
        }
    }
    Ok(())
}

fn node_id<'a>(node: &'a Json<'_>, place: usize, are_ends_names: bool) -> Cow<'a, str> {
    if !node.is_object() {
        return node.as_id();
    }
    // Without ids, D3's links go by a node's name or by its place in the list.
    let fields = own_fields(node);
    let id = fields.get("id").or_else(|| fields.get_any(&["name", "key"]).filter(|_| are_ends_names));
    id.map_or_else(|| place.to_string().into(), Json::as_id)
}

pub(super) fn describe_node(node: &Json<'_>, vertex: Vertex, builder: &mut Builder) {
    let mut attributes = NodeAttributes::default();
    let nested = ["data", "attributes", "metadata", "position"].into_iter().filter_map(|key| node.get(key));
    for (key, value) in std::iter::once(node).chain(nested).flat_map(Json::fields) {
        if matches!(value, Json::Text(_) | Json::Number(_)) {
            attributes.set(key, &value.as_id());
        }
    }
    attributes.apply(builder, vertex);
    if let Some([x, y, ..]) = node.get("pos").and_then(Json::as_list) {
        builder.place(vertex, x.as_number().zip(y.as_number()).map(|(x, y)| [x, -y]));
    }
}
