// The data, and what is being looked at.

export const element = (id) => document.getElementById(id);
export const data = JSON.parse(element("data").textContent);

export const view = {
  // "way", or the name of one of the cuts.
  scene: "way",
  chunk: data.lastChunk,
  // The row of links under the pointer.
  hovered: undefined,
};

export const shownCut = () => data.cuts[view.scene];
export const shownWay = () => data.ways[view.chunk] ?? [];
export const linkName = (link) => data.links[link].map((end) => data.names[end]).join(" → ");
export const withUnit = (time) => [time, data.unit].filter((part) => part !== null).join(" ");
