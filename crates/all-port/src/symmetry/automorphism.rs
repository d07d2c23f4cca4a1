//! A random automorphism whose cycles tend to have one length, by individualisation and refinement.

use phonetree_schedule::all_port::Side;
use phonetree_search::Budget;
use rand::seq::SliceRandom;

use super::colouring::Colouring;
use crate::net::Net;
use crate::random::Random;

/// So many images are tried for one vertex. An earlier choice is never taken back.
const IMAGES_TRIED: usize = 4;

/// An automorphism: the image of each vertex and each link.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Permutation {
    pub(super) vertices: Vec<u32>,
    pub(super) links: Vec<u32>,
}

impl Permutation {
    pub(super) fn identity(net: &Net) -> Self {
        Self {
            vertices: (0..net.vertices.len() as u32).collect(),
            links: (0..net.links.len() as u32).collect(),
        }
    }

    /// `None` unless these images of the `vertices` keep all links and their times.
    fn new(net: &Net, vertices: Vec<u32>) -> Option<Self> {
        let image = |link: &crate::net::Link| {
            let leaving = net.links_at(vertices[link.from as usize], Side::Leaving);
            let wanted = net.vertices[vertices[link.to as usize] as usize];
            let place = leaving
                .binary_search_by_key(&wanted, |&other| net.vertices[net.link(other).to as usize])
                .ok()?;
            let other = net.link(leaving[place]);
            ((other.latency, other.busy) == (link.latency, link.busy)).then_some(leaving[place])
        };
        let keeps_ranks = vertices[..net.ranks].iter().all(|&image| !net.is_switch(image));
        Some(Self {
            links: net.links.iter().map(image).collect::<Option<_>>().filter(|_| keeps_ranks)?,
            vertices,
        })
    }

    /// `first`, and then this.
    pub(super) fn after(&self, first: &Self) -> Self {
        let through = |own: &[u32], first: &[u32]| first.iter().map(|&image| own[image as usize]).collect();
        Self { vertices: through(&self.vertices, &first.vertices), links: through(&self.links, &first.links) }
    }
}

/// One that commutes with the `generators`. Where it has the choice, it passes through `cycle` of their orbits and then
/// comes back. `orbits` gives the first vertex of each vertex's own.
pub(super) fn draw(
    net: &Net,
    generators: &[Permutation],
    orbits: &[u32],
    cycle: usize,
    rng: &mut Random,
    budget: &mut Budget<'_>,
) -> Option<Permutation> {
    // The automorphism will take each vertex to one that has its colour among the images.
    let mut originals = Colouring::new(net, generators);
    originals.refine(budget);
    let mut images = originals.clone();
    let mut chain: Vec<u32> = Vec::new();
    while !budget.stop().is_due() {
        let with_colour = |colour: u64| {
            (0..).zip(&images.colours).filter(move |&(_, &own)| own == colour).map(|(vertex, _)| vertex)
        };
        let Some(vertex) = chain.last().copied().or_else(|| first_undecided(&originals)) else {
            let found = Permutation::new(net, matched(&originals, &images))?;
            return generators.iter().all(|other| other.after(&found) == found.after(other)).then_some(found);
        };
        if chain.is_empty() {
            chain.push(vertex);
        }

        // The start of the chain comes first once the cycle is long enough, and until then come other orbits.
        let is_in_chain =
            |image: u32| chain.iter().any(|&member| orbits[member as usize] == orbits[image as usize]);
        let mut candidates: Vec<u32> = with_colour(originals.colours[vertex as usize]).collect();
        candidates.shuffle(rng);
        candidates.sort_by_key(|&image| {
            (image != chain[0] || chain.len() < cycle, is_in_chain(image), image != chain[0])
        });
        let mut image = *candidates.first()?;
        if candidates.len() > 1 {
            originals.single_out(vertex, vertex.into());
            let wanted = originals.refine(budget);
            (image, images) = candidates.into_iter().take(IMAGES_TRIED).find_map(|image| {
                let mut tried = images.clone();
                tried.single_out(image, vertex.into());
                (tried.refine(budget) == wanted).then_some((image, tried))
            })?;
        }
        if is_in_chain(image) { chain.clear() } else { chain.push(image) }
    }
    None
}

/// The first vertex that shares its colour. Ranks come before switches.
fn first_undecided(colouring: &Colouring<'_>) -> Option<u32> {
    let order = by_colour(colouring);
    let is_alike = |pair: &&[u32]| colouring.colours[pair[0] as usize] == colouring.colours[pair[1] as usize];
    order.windows(2).filter(is_alike).map(|pair| pair[0]).min()
}

/// For each vertex, the one with its colour among the `images`.
fn matched(originals: &Colouring<'_>, images: &Colouring<'_>) -> Vec<u32> {
    let mut vertices = vec![0; originals.colours.len()];
    for (vertex, image) in by_colour(originals).into_iter().zip(by_colour(images)) {
        vertices[vertex as usize] = image;
    }
    vertices
}

fn by_colour(colouring: &Colouring<'_>) -> Vec<u32> {
    let mut order: Vec<u32> = (0..colouring.colours.len() as u32).collect();
    order.sort_by_key(|&vertex| colouring.colours[vertex as usize]);
    order
}
