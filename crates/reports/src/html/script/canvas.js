// Drawing that knows nothing of schedules.

export const LINE_HEIGHT = 13;
const LONGEST_NAME = 24;
export const color = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

// The colour at `share` of the way along a list of red, green and blue.
export function blend(stops, share) {
  const reach = clamp(share, 0, 1) * (stops.length - 1);
  const place = Math.min(Math.floor(reach), stops.length - 2);
  const channels = stops[place].map((from, channel) => from + (stops[place + 1][channel] - from) * (reach - place));
  return `rgb(${channels.map(Math.round)})`;
}

export function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.lineJoin = pen.lineCap = "round";
  return { pen, width, height };
}

export function strokePaths(pen, paths, stroke, width) {
  pen.beginPath();
  for (const path of paths) {
    for (const [place, [x, y]] of path.entries()) {
      if (place === 0) pen.moveTo(x, y);
      else pen.lineTo(x, y);
    }
  }
  pen.strokeStyle = stroke;
  pen.lineWidth = width;
  pen.stroke();
}

// A disc, or that `share` of one.
export function fillDisc(pen, [x, y], radius, fill, share = 1) {
  pen.beginPath();
  pen.moveTo(x, y);
  pen.arc(x, y, radius, -Math.PI / 2, (2 * share - 0.5) * Math.PI);
  pen.fillStyle = fill;
  pen.fill();
}

export function strokeRing(pen, [x, y], radius, stroke, width) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.strokeStyle = stroke;
  pen.lineWidth = width;
  pen.stroke();
}

// The first `share` of a path.
export function covered(points, share) {
  const reach = share * (points.length - 1);
  const whole = Math.min(Math.floor(reach), points.length - 2);
  const tip = [0, 1].map(
    (axis) => points[whole][axis] + (points[whole + 1][axis] - points[whole][axis]) * (reach - whole),
  );
  return [...points.slice(0, whole + 1), tip];
}

// At the end of a path, just short of a vertex of this radius.
export function arrowhead(points, radius) {
  const [[x0, y0], [x1, y1]] = points.slice(-2);
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const back = ([x, y], turn, length) => [x - length * Math.cos(angle + turn), y - length * Math.sin(angle + turn)];
  const tip = back([x1, y1], 0, radius + 2);
  return [back(tip, 0.45, radius + 2), tip, back(tip, -0.45, radius + 2)];
}

export function boxAround(points, margin) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return {
    left: Math.min(...xs) - margin,
    right: Math.max(...xs) + margin,
    top: Math.min(...ys) - margin,
    bottom: Math.max(...ys) + margin,
  };
}

export const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const holds = (outer, inner) =>
  outer.left <= inner.left && inner.right <= outer.right && outer.top <= inner.top && inner.bottom <= outer.bottom;
export const shortened = (name) =>
  [...name].length > LONGEST_NAME ? `${[...name].slice(0, LONGEST_NAME - 2).join("")}…` : name;

// Above, to the right, below, to the left, and then the corners.
export const SIDES = [
  [0, -1],
  [1, 0],
  [0, 1],
  [-1, 0],
  [0.8, -0.8],
  [-0.8, -0.8],
  [0.8, 0.8],
  [-0.8, 0.8],
];

// Writes `text` at the first of `gaps` from a point where it is within the frame and clear of all `taken` boxes. Past the
// first gap a line leads to it. Returns its box, or nothing if there is no room.
export function placeLabel(pen, text, [x, y], gaps, { frame, sides }, taken) {
  const half = [pen.measureText(text).width / 2 + 1, LINE_HEIGHT / 2];
  for (const gap of gaps) {
    for (const [across, down] of sides) {
      const nearest = [x + across * gap, y + down * gap];
      const centre = [nearest[0] + Math.sign(across) * half[0], nearest[1] + Math.sign(down) * half[1]];
      const box = {
        left: centre[0] - half[0],
        right: centre[0] + half[0],
        top: centre[1] - half[1],
        bottom: centre[1] + half[1],
      };
      if (!holds(frame, box) || taken.some((other) => overlap(box, other))) continue;
      if (gap > gaps[0]) strokePaths(pen, [[[x + across * gaps[0], y + down * gaps[0]], nearest]], color("ink"), 0.7);
      pen.strokeStyle = color("card");
      pen.lineWidth = 3;
      pen.strokeText(text, box.left + 1, box.bottom - 2.5);
      pen.fillStyle = color("ink");
      pen.fillText(text, box.left + 1, box.bottom - 2.5);
      return box;
    }
  }
}
