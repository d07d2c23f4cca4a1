// The three ways to lay the schedule out. Each gives the vertices' points and radius, a backdrop, the route of a hop of
// the tree, and the routes of the calls that are over and of those under way.

import { clamp, color, LINE_HEIGHT, SIDES, shortened, strokePaths } from "./canvas.js";
import { data, drawing, END, momentOf, nameOf, timeOf, tree, view } from "./state.js";

const AXIS_HEIGHT = 26;
const TALLEST_ROW = 44;
const WIDE_ROUND = 70;

// The paths of the calls that have relays, by their ends.
const longCalls = drawing?.calls.flat().filter(([path]) => path.length > 2);
const longPaths = new Map(longCalls?.map(([path]) => [`${path[0]} ${path.at(-1)}`, path]));

// Where a length that is `share` of the way along `span` pixels lands on this axis, at this zoom.
const zoomed = (axis, start, span, share, zoom) => start + span / 2 + view.pan[axis] + (share - 0.5) * span * zoom;

function limitPan(axis, span, zoom) {
  const most = (span * (zoom - 1)) / 2;
  view.pan[axis] = clamp(view.pan[axis], -most, most);
}

function networkScene(pen, width, height) {
  const size = [width, height];
  const span = [0, 1].map((axis) => Math.max(1, ...drawing.positions.map((point) => point[axis])));
  const scale = view.zoom * Math.min((width - 90) / span[0], (height - 64) / span[1]);
  for (const axis of [0, 1]) limitPan(axis, size[axis], view.zoom);
  const points = drawing.positions.map((point) =>
    [0, 1].map((axis) => size[axis] / 2 + view.pan[axis] + (point[axis] - span[axis] / 2) * scale),
  );
  const radius = clamp(
    (view.zoom * Math.min(width, height)) / 9 / Math.sqrt(points.length),
    2.6,
    drawing.gains ? 12 : 9,
  );
  const route = (path) => path.map((vertex) => points[vertex]);
  const routes = (calls) => calls.map(([path]) => route(path));
  return {
    points,
    radius,
    frame: { left: 0, top: 0, right: width, bottom: height },
    backdrop: () => strokePaths(pen, drawing.edges.map(route), color("line"), radius > 4 ? 1.5 : 0.5),
    routeTo(child) {
      const { parent } = tree.hops[child];
      const [from, to] = tree.isBackwards ? [child, parent] : [parent, child];
      return route(longPaths.get(`${from} ${to}`) ?? longPaths.get(`${to} ${from}`) ?? [from, to]);
    },
    // With many messages nearly every edge is soon used, which would tell nothing.
    past: drawing.gains ? [] : routes(drawing.calls.slice(0, Math.max(0, view.round - 1)).flat()),
    current: routes(drawing.calls[view.round - 1] ?? []),
    hasArrows: !drawing.isExchange,
    sides: SIDES,
  };
}

// What the tree and the timeline share: time runs across, and each vertex has one of `rows`.
function timeScene(pen, width, height, rows, margins) {
  const rowCount = Math.max(...rows.filter((row) => row !== null)) + 1;
  const across = width - margins[0] - margins[1];
  const down = Math.min(height - AXIS_HEIGHT - 24, rowCount * TALLEST_ROW);
  // Time is stretched only as long as its steps are cramped.
  const zoomAcross = clamp((data.rounds * WIDE_ROUND) / across, 1, view.scene === "tree" ? view.zoom : 1);
  limitPan(0, across, zoomAcross);
  limitPan(1, down, view.zoom);
  const x = (time) => zoomed(0, margins[0], across, time / (END || 1), zoomAcross);
  const points = rows.map((row, vertex) =>
    row === null ? null : [x(momentOf(vertex)), zoomed(1, 20, down, (row + 0.5) / rowCount, view.zoom)],
  );
  const rowHeight = (down * view.zoom) / rowCount;
  const floor = height - AXIS_HEIGHT;
  const children = [...tree.hops.keys()].filter((vertex) => tree.hops[vertex]);
  const now = timeOf(view.round);
  return {
    x,
    points,
    rowHeight,
    radius: clamp(Math.min(rowHeight / 3, (across * zoomAcross) / (data.times ? 1 : data.rounds) / 3), 1.4, 7),
    frame: { left: 0, top: 0, right: width, bottom: floor },
    over: children.filter((child) => tree.hops[child].ended < now),
    arriving: children.filter((child) => tree.hops[child].ended === now),
    ahead: children.filter((child) => tree.hops[child].ended > now),
    grid: () =>
      strokePaths(
        pen,
        tree.marks.map((time) => [
          [x(time), 0],
          [x(time), floor],
        ]),
        color("grid"),
        1,
      ),
    axis() {
      pen.clearRect(0, floor, width, AXIS_HEIGHT);
      strokePaths(
        pen,
        [
          [
            [0, floor],
            [width, floor],
          ],
        ],
        color("line"),
        1,
      );
      pen.fillStyle = color("quiet");
      let clearFrom = -Infinity;
      for (const time of tree.marks) {
        const text = time === 0 ? nameOf(0).toLowerCase() : String(time);
        const half = pen.measureText(text).width / 2;
        if (x(time) - half < clearFrom) continue;
        pen.fillText(text, x(time) - half, floor + 17);
        clearFrom = x(time) + half + 8;
      }
    },
  };
}

// The route of the call to a child, in its direction: along the caller's row, across to the callee's, and along that.
function elbow(scene, child) {
  const { parent, began, ended } = tree.hops[child];
  const turn = scene.x(tree.isBackwards ? ended : began);
  const route = [
    scene.points[parent],
    [turn, scene.points[parent][1]],
    [turn, scene.points[child][1]],
    scene.points[child],
  ];
  return tree.isBackwards ? route.reverse() : route;
}

function treeScene(pen, width, height, rows = tree.rows, margins = [44, Math.min(80, width / 8)]) {
  const scene = timeScene(pen, width, height, rows, margins);
  const routeTo = (child) => elbow(scene, child);
  // The parent's own row is no part of the call.
  const callOnly = (child) => (tree.isBackwards ? routeTo(child).slice(0, 3) : routeTo(child).slice(1));
  const made = [...scene.over, ...scene.arriving];
  const backdrop = () => {
    scene.grid();
    strokePaths(pen, scene.ahead.map(routeTo), color("line"), Math.min(1, scene.radius / 3));
  };
  return {
    ...scene,
    backdrop,
    routeTo,
    past: made.map(routeTo),
    // In a crowd, the calls that lead to many stand out.
    widths: made.map((child) => clamp(scene.rowHeight / 4 + Math.log10(tree.sizes[child]) * 0.7, 0.2, 1.5)),
    current: scene.arriving.map(callOnly),
    hasArrows: false,
    sides: scene.rowHeight < 2 * LINE_HEIGHT ? [SIDES[1], ...SIDES] : SIDES,
  };
}

// The tree with a named row for each vertex, and a bar for each time that it is busy.
function timelineScene(pen, width, height) {
  const members = [...tree.ownRows.keys()].filter((vertex) => tree.ownRows[vertex] !== null);
  const names = drawing.names.map(shortened);
  const margin = Math.min(width / 3, Math.max(...members.map((vertex) => pen.measureText(names[vertex]).width)) + 24);
  const scene = treeScene(pen, width, height, tree.ownRows, [margin, 24]);
  const backdrop = () => {
    scene.backdrop();
    pen.fillStyle = color("ink");
    for (const vertex of scene.rowHeight >= LINE_HEIGHT ? members : []) {
      const [x, y] = scene.points[vertex];
      pen.fillText(names[vertex], 2, y + 4, margin - 18);
      strokePaths(
        pen,
        [
          [
            [margin - 8, y],
            [x, y],
          ],
        ],
        color("grid"),
        1,
      );
    }
    pen.fillStyle = color("bar");
    for (const { parent, began, ended, busy } of tree.hops.filter(Boolean)) {
      const from = scene.x(tree.isBackwards ? ended - busy : began);
      const length = scene.x(busy) - scene.x(0);
      pen.fillRect(from, scene.points[parent][1] - scene.radius, Math.max(1, length - 3), 2 * scene.radius);
    }
  };
  return { ...scene, backdrop, hasOwnNames: true };
}

export const SCENES = { network: networkScene, tree: treeScene, timeline: timelineScene };
