"use strict";
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const drawing = data.drawing;
const color = (name) => getComputedStyle(document.documentElement).getPropertyValue("--" + name);
// With link times, a round is a step in which some calls arrive.
const timeOf = (round) => (data.times ? Number(data.times[round]) : round);
const nameOf = (round) => (data.times ? `Time ${data.times[round]}` : `Round ${round}`);
const TIMELINE_ROUNDS = 200;
const CALLS_OF_OTHER_ROUNDS = 8;
const view = { round: data.rounds, travelled: 1, zoom: 1, pan: [0, 0], hovered: -1, screen: [], playing: 0 };

function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.lineJoin = pen.lineCap = "round";
  return { pen, width, height };
}

function strokePaths(pen, paths, stroke, width) {
  pen.beginPath();
  for (const path of paths) path.forEach(([x, y], place) => (place ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  pen.strokeStyle = stroke;
  pen.lineWidth = width;
  pen.stroke();
}

function drawChart() {
  const { pen, width, height } = prepare(element("chart"));
  const most = data.chart.at(-1)[1];
  const left = pen.measureText(String(most)).width + 10;
  const place = ([round, count]) => [left + (timeOf(round) / (timeOf(data.rounds) || 1)) * (width - left - 8), height - 20 - (count / most) * (height - 30)];
  strokePaths(pen, [[[0, most], [0, 0], [data.rounds, 0]].map(place)], color("line"), 1);
  strokePaths(pen, [data.chart.map(place)], color("done"), 2);
  const [x, y] = place(data.chart.findLast(([round]) => round <= view.round));
  pen.fillStyle = color("call");
  pen.fill(new Path2D(`M${x - 4} ${y}a4 4 0 1 0 8 0a4 4 0 1 0 -8 0`));
  pen.fillStyle = color("quiet");
  pen.fillText("0", left - 3, height - 4);
  pen.textAlign = "right";
  pen.fillText(most, left - 6, 14);
  pen.fillText(nameOf(data.rounds).toLowerCase(), width - 2, height - 4);
}

function project(width, height) {
  const span = [0, 1].map((axis) => Math.max(...drawing.positions.map((point) => point[axis])));
  const scale = view.zoom * Math.min((width - 70) / Math.max(1, span[0]), (height - 60) / Math.max(1, span[1]));
  const centre = [width / 2, height / 2];
  return drawing.positions.map((point) => [0, 1].map((axis) => centre[axis] + view.pan[axis] + (point[axis] - span[axis] / 2) * scale));
}

// The part of a call's path that the message has covered, as a share from 0 to 1.
function covered(points, share) {
  const reach = share * (points.length - 1);
  const whole = Math.min(Math.floor(reach), points.length - 2);
  const tip = [0, 1].map((axis) => points[whole][axis] + (points[whole + 1][axis] - points[whole][axis]) * (reach - whole));
  return [...points.slice(0, whole + 1), tip];
}

function arrowhead(points, radius) {
  const [[x0, y0], [x1, y1]] = points.slice(-2);
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const back = ([x, y], turn, length) => [x - length * Math.cos(angle + turn), y - length * Math.sin(angle + turn)];
  const tip = back([x1, y1], 0, radius + 2);
  return [back(tip, 0.45, radius + 3), tip, back(tip, -0.45, radius + 3)];
}

function drawNetwork() {
  const { pen, width, height } = prepare(element("network"));
  const screen = (view.screen = project(width, height));
  const radius = Math.max(2, Math.min(9, (view.zoom * Math.min(width, height)) / 9 / Math.sqrt(screen.length)));
  const onScreen = (path) => path.map((vertex) => screen[vertex]);
  const pathsOf = (calls) => calls.map(([path]) => onScreen(path));
  strokePaths(pen, drawing.edges.map(onScreen), color("line"), radius > 4 ? 1.5 : 0.5);
  strokePaths(pen, pathsOf(drawing.calls.slice(0, Math.max(0, view.round - 1)).flat()), color("done"), radius / 4);
  const calls = drawing.calls[view.round - 1] ?? [];
  const active = pathsOf(calls).map((points) => covered(points, view.travelled));
  const arrows = drawing.isExchange || radius < 3 ? [] : active.map((points) => arrowhead(points, radius));
  strokePaths(pen, [...active, ...arrows], color("call"), Math.max(1.2, radius / 2.6));

  const finished = view.travelled < 1 ? view.round - 1 : view.round;
  const [done, waiting, outline] = ["done", "card", "quiet"].map(color);
  const sources = new Set(drawing.sources);
  const targets = new Set(drawing.targets);
  pen.lineWidth = Math.min(2, radius / 3);
  screen.forEach(([x, y], vertex) => {
    const isDone = drawing.doneAt[vertex] <= finished;
    pen.beginPath();
    pen.arc(x, y, drawing.targets && !targets.has(vertex) && !sources.has(vertex) ? radius / 2 : radius, 0, 2 * Math.PI);
    pen.fillStyle = isDone ? done : waiting;
    pen.strokeStyle = isDone ? done : outline;
    pen.fill();
    pen.stroke();
    if (sources.has(vertex)) pen.strokeRect(x - radius - 4, y - radius - 4, 2 * radius + 8, 2 * radius + 8);
  });
  const everyone = radius >= 5 ? [...calls.flatMap(([path]) => [path[0], path.at(-1)]), ...screen.keys()] : [];
  drawNames(pen, new Set([view.hovered, ...sources, ...(radius >= 5 ? targets : []), ...everyone]), radius, width, height);
}

// In order of importance, leaving out those that would overlap.
function drawNames(pen, vertices, radius, width, height) {
  const taken = [];
  [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [color("card"), color("ink"), 3];
  for (const vertex of vertices) {
    const [x, y] = view.screen[vertex] ?? [-1, -1];
    if (x < 0 || y < 0 || x > width || y > height) continue;
    const full = drawing.names[vertex];
    const name = full.length > 24 && vertex !== view.hovered ? full.slice(0, 22) + "…" : full;
    const size = pen.measureText(name).width;
    const left = Math.max(0, Math.min(width - size, x - size / 2));
    const isFree = (line) => !taken.some((box) => Math.abs(box.line - line) < 13 && box.left < left + size + 3 && left < box.right + 3);
    const line = [y - radius - 7, y + radius + 16].find(isFree);
    if (line === undefined) continue;
    taken.push({ left, right: left + size, line });
    pen.strokeText(name, left, line);
    pen.fillText(name, left, line);
  }
}

function describe([path, message]) {
  const names = path.map((vertex) => drawing.names[vertex]);
  const relays = names.slice(1, -1);
  const via = relays.length ? ` (via ${relays.length > 6 ? relays.length + " others" : relays.join(", ")})` : "";
  return `${names[0]}\u00a0${drawing.isExchange ? "↔" : "→"}\u00a0${names.at(-1)}${via}${message === null ? "" : ` (message ${message})`}`;
}

function fillTimeline() {
  const first = Math.max(0, Math.min(view.round - TIMELINE_ROUNDS / 2, data.rounds - TIMELINE_ROUNDS));
  const items = drawing.calls.slice(first, first + TIMELINE_ROUNDS).map((calls, place) => {
    const round = first + place + 1;
    const item = document.createElement("li");
    const heading = document.createElement("b");
    heading.textContent = `${nameOf(round)} · ${calls.length} ${calls.length === 1 ? "call" : "calls"}`;
    const shown = round === view.round ? calls : calls.slice(0, CALLS_OF_OTHER_ROUNDS);
    item.append(heading, shown.map(describe).join(", ") + (shown.length < calls.length ? ", …" : ""));
    if (round === view.round) item.setAttribute("aria-current", "step");
    item.onclick = () => jump(round);
    return item;
  });
  const timeline = element("timeline");
  timeline.replaceChildren(...items);
  timeline.scrollTop = (timeline.querySelector("[aria-current]")?.offsetTop ?? 0) - 70;
}

function show(round) {
  view.round = Math.max(0, Math.min(data.rounds, round));
  const counted = drawing.targets?.map((vertex) => drawing.doneAt[vertex]) ?? drawing.doneAt;
  const done = counted.filter((at) => at <= view.round).length;
  element("slider").value = view.round;
  element("status").textContent = `${nameOf(view.round)} of ${data.times?.[data.rounds] ?? data.rounds} · ${done} of ${counted.length}${drawing.targets ? " targets" : ""} done`;
  fillTimeline();
  drawChart();
  drawNetwork();
}

function jump(round) {
  cancelAnimationFrame(view.playing);
  [view.playing, view.travelled] = [0, 1];
  element("play").textContent = "Play";
  show(round);
}

function togglePlay() {
  if (view.playing) return jump(view.round);
  const start = view.round === data.rounds ? 0 : view.round;
  const duration = Math.max(40, Math.min(1100, 20000 / data.rounds));
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  let began;
  const frame = (now) => {
    const elapsed = (now - (began ??= now)) / duration;
    const round = start + 1 + Math.floor(elapsed);
    if (round > data.rounds) return jump(data.rounds);
    view.travelled = isStill ? 1 : Math.min(1, 0.05 + (elapsed % 1) * 1.5);
    view.playing = requestAnimationFrame(frame);
    if (round === view.round) drawNetwork();
    else show(round);
  };
  element("play").textContent = "Pause";
  view.playing = requestAnimationFrame(frame);
}

function zoomBy(factor) {
  view.zoom = Math.max(1, Math.min(64, view.zoom * factor));
  view.pan = view.pan.map((offset) => (view.zoom === 1 ? 0 : view.zoom === 64 ? offset : offset * factor));
  element("network").style.touchAction = view.zoom > 1 ? "none" : "";
  drawNetwork();
}

function listen() {
  const back = () => jump(view.round - 1);
  const step = () => jump(view.round + 1);
  const [zoomIn, zoomOut] = [() => zoomBy(2), () => zoomBy(0.5)];
  const buttons = { back, step, play: togglePlay, "zoom-in": zoomIn, "zoom-out": zoomOut };
  for (const [id, action] of Object.entries(buttons)) element(id).onclick = action;
  element("slider").max = data.rounds;
  element("slider").oninput = (event) => jump(Number(event.target.value));
  const keys = { ArrowLeft: back, ArrowRight: step, Home: () => jump(0), End: () => jump(data.rounds), " ": togglePlay, "+": zoomIn, "-": zoomOut };
  document.addEventListener("keydown", (event) => {
    const pressesButton = event.key === " " && event.target.tagName === "BUTTON";
    if (!keys[event.key] || pressesButton || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  element("network").onpointermove = element("network").onpointerdown = (event) => {
    if (event.buttons && view.zoom > 1) view.pan = [view.pan[0] + event.movementX, view.pan[1] + event.movementY];
    const away = view.screen.map(([x, y]) => Math.hypot(x - event.offsetX, y - event.offsetY));
    const nearest = Math.min(...away);
    view.hovered = nearest < 20 ? away.indexOf(nearest) : -1;
    drawNetwork();
  };
}

document.title = [data.title, data.verdict].filter(Boolean).join(": ");
for (const id of ["verdict", "question", "guarantee", "measure"]) element(id).textContent = data[id];
element("chart").setAttribute("aria-label", `${data.measure} by ${data.times ? "time" : "round"}: from ${data.chart[0][1]} to ${data.chart.at(-1)[1]}`);
if (drawing) {
  listen();
  // A link may name a round, as in page.html#3.
  show(/^#\d+$/.test(location.hash) ? Number(location.hash.slice(1)) : data.rounds);
} else {
  element("stage").hidden = element("calls").hidden = true;
  element("summary").hidden = false;
  document.querySelector("main").className = "summary";
  drawChart();
}
addEventListener("resize", () => (drawing ? show(view.round) : drawChart()));
