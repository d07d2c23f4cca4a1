// The start.

import { listen } from "./controls.js";
import { drawChart } from "./panels.js";
import { show } from "./playback.js";
import { data, drawing, element, view } from "./state.js";

document.title = [data.title, data.verdict].filter(Boolean).join(": ");
for (const id of ["verdict", "question", "guarantee", "measure"]) element(id).textContent = data[id];
element("chart").setAttribute(
  "aria-label",
  `${data.measure} by ${data.times ? "time" : "round"}: from ${data.chart[0][1]} to ${data.chart.at(-1)[1]}`,
);
if (drawing) {
  element("slider").max = data.rounds;
  element("proof").textContent = drawing.proof.text;
  element("ramp").style.background = `linear-gradient(to right, ${drawing.colors.map((stop) => `rgb(${stop})`)})`;
  element("names").append(...drawing.names.map((name) => new Option(name)));
  element("scenes").lastElementChild.hidden = !data.times;
  listen();
  // A link may name a round, as in page.html#3.
  show(/^#\d+$/.test(location.hash) ? Number(location.hash.slice(1)) : data.rounds);
} else {
  element("stage").hidden = element("calls").hidden = element("finder").hidden = true;
  element("summary").hidden = false;
  document.querySelector("main").className = "summary";
  drawChart();
}
const redraw = () => (drawing ? show(view.round) : drawChart());
addEventListener("resize", redraw);
matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
