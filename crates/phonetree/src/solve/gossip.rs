use phonetree_gossip::gossip_through_root;
use phonetree_graph::Graph;
use phonetree_schedule::{Model, Problem, Solution};

use super::broadcast::broadcast;
use crate::{Algorithm, Error, Options};

pub(crate) fn gossip(graph: &Graph, model: Model, options: &Options) -> Result<Solution, Error> {
    let algorithm = options.algorithm;
    let unsupported = |reason| Err(Error::Unsupported { algorithm, reason });
    let from_root = |root| broadcast(graph, &Problem::broadcast([root]).with_model(model), options);
    match (model, algorithm) {
        (Model::MessagePassing, Algorithm::Auto) => Ok(phonetree_message_passing::all_gather(graph)?),
        (Model::MessagePassing, _) => unsupported("message-passing gossip has only `auto`"),
        (_, Algorithm::Auto) => phonetree_gossip::gossip(graph, model, &options.search, from_root),
        (_, Algorithm::Exact) => unsupported("there is no exact search for gossip; use `auto`"),
        _ => gossip_through_root(graph, model, &options.search, from_root),
    }
}
