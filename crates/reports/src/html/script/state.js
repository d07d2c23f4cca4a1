// The data, what is being looked at, and who knows what then.

export const element = (id) => document.getElementById(id);
export const data = JSON.parse(element("data").textContent);
export const drawing = data.drawing;
export const tree = drawing?.tree;

// With link times, a round is a step in which some calls arrive.
export const timeOf = (round) => (data.times ? Number(data.times[round]) : round);
export const nameOf = (round) => (data.times ? `Time ${data.times[round]}` : `Round ${round}`);
export const END = timeOf(data.rounds);

export const view = {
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

export const finishedRound = () => (view.travelled < 1 ? view.round - 1 : view.round);
export const knownBy = (vertex, round) => drawing.gains[vertex].findLast((gain) => gain.round <= round).known;

// When a vertex of the tree hears, or in a convergecast passes its data on.
export function momentOf(vertex) {
  const hop = tree.hops[vertex];
  if (tree.isBackwards) return hop ? hop.began : END;
  return hop ? hop.ended : 0;
}

// The vertices from a root of the tree to this one.
export function pathTo(vertex) {
  const path = [vertex];
  while (tree.hops[path.at(-1)]) path.push(tree.hops[path.at(-1)].parent);
  return path.reverse();
}
