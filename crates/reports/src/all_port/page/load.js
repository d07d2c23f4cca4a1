// A row for each link, with time across. The fuller its colour, the busier the link is then.

import { color, prepare } from "../../html/script/canvas.js";
import { data, element, linkName, shownCut, view, withUnit } from "./state.js";

const AXIS_HEIGHT = 18;
const TALLEST_ROW = 22;

const rowHeight = () => Math.min(TALLEST_ROW, (element("load").clientHeight - AXIS_HEIGHT) / data.rows.length);
export const rowAt = (y) => data.rows[Math.floor(y / rowHeight())];

function drawAxis(pen, width, top) {
  pen.fillStyle = color("quiet");
  for (const mark of data.marks) {
    const x = (mark / (data.end || 1)) * width;
    const text = mark === 0 ? withUnit(0) : String(mark);
    pen.fillRect(x, top, 1, 4);
    if (x + pen.measureText(text).width < width) pen.fillText(text, x + 2, top + 14);
  }
}

export function drawLoad() {
  const { pen, width } = prepare(element("load"));
  const height = rowHeight();
  // Whole pixels, so that no seams show between the cells.
  const snap = (position) => Math.round(position * devicePixelRatio) / devicePixelRatio;
  const cut = new Set(shownCut()?.links);
  const [accent, call, picked] = ["accent", "call", "picked"].map(color);
  pen.fillStyle = color("grid");
  pen.fillRect(0, 0, width, height * data.rows.length);
  for (const [place, row] of data.rows.entries()) {
    pen.fillStyle = row.links.some((link) => cut.has(link)) ? call : accent;
    if (row === view.hovered) pen.fillStyle = picked;
    const top = snap(place * height);
    const tall = snap((place + 1) * height) - top - (height >= 6 ? 1 : 0);
    for (const [column, percent] of row.load.entries()) {
      const [left, right] = [column, column + 1].map((edge) => snap((edge * width) / row.load.length));
      pen.globalAlpha = percent / 100;
      pen.fillRect(left, top, right - left, tall);
    }
  }
  pen.globalAlpha = 1;
  drawAxis(pen, width, height * data.rows.length);
}

export function describeLoad() {
  const row = view.hovered;
  if (!row) {
    const each = data.rows[0]?.links.length > 1 ? `${data.rows[0].links.length} links` : "one direction of a link";
    return `Each row is ${each}, the busiest first. Point at one to see which.`;
  }
  const share = Math.round(row.load.reduce((sum, percent) => sum + percent) / row.load.length);
  const others = row.links.length > 1 ? ` and ${row.links.length - 1} more` : "";
  return `${linkName(row.links[0])}${others}: busy ${share}% of the time`;
}
