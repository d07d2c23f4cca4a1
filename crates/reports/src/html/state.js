"use strict";
// The data, what is being looked at, and who knows what then. The scripts of this folder are joined into one.
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const drawing = data.drawing;
const tree = drawing?.tree;

// With link times, a round is a step in which some calls arrive.
const timeOf = (round) => (data.times ? Number(data.times[round]) : round);
const nameOf = (round) => (data.times ? `Time ${data.times[round]}` : `Round ${round}`);
const END = timeOf(data.rounds);

const view = {
  scene: drawing?.opensOnTree ? "tree" : "network",
  round: data.rounds,
  // The share of their way that this round's calls have come.
  travelled: 1,
  playing: 0,
  zoom: 1,
  pan: [0, 0],
  hovered: -1,
  selected: -1,
  showsProof: false,
  // As last drawn: each vertex's point, the boxes of vertices and arrowheads, and those of names.
  points: [],
  obstacles: [],
  labels: [],
};

const finishedRound = () => (view.travelled < 1 ? view.round - 1 : view.round);
const knownBy = (vertex, round) => drawing.gains[vertex].findLast((gain) => gain.round <= round).known;

// When a vertex of the tree hears, or in a convergecast passes its data on.
function momentOf(vertex) {
  const hop = tree.hops[vertex];
  if (tree.isBackwards) return hop ? hop.began : END;
  return hop ? hop.ended : 0;
}

// The vertices from a root of the tree to this one.
function pathTo(vertex) {
  const path = [vertex];
  while (tree.hops[path.at(-1)]) path.push(tree.hops[path.at(-1)].parent);
  return path.reverse();
}

