// Going to a round, and playing the rounds in turn.

import { clamp } from "./canvas.js";
import { drawChart, fillLegend, fillRounds, fillStory, statusText } from "./panels.js";
import { drawPicture } from "./picture.js";
import { data, element, view } from "./state.js";

// In milliseconds.
const WHOLE_PLAY = 20000;
const SHORTEST_ROUND = 40;
const LONGEST_ROUND = 1100;

export function show(round) {
  view.round = clamp(round, 0, data.rounds);
  element("slider").value = view.round;
  element("status").textContent = statusText();
  element("why").setAttribute("aria-pressed", view.showsProof);
  element("proof").hidden = !view.showsProof;
  for (const button of element("scenes").children) button.setAttribute("aria-pressed", button.value === view.scene);
  element("network").style.touchAction = view.zoom > 1 ? "none" : "";
  fillStory();
  fillRounds(jump);
  fillLegend();
  drawChart();
  drawPicture();
}

export function jump(round, showsProof = false) {
  cancelAnimationFrame(view.playing);
  view.playing = 0;
  view.travelled = 1;
  view.showsProof = showsProof;
  element("play").textContent = "Play";
  show(round);
}

export function togglePlay() {
  if (view.playing) return jump(view.round);
  const start = view.round === data.rounds ? 0 : view.round;
  const duration = clamp(WHOLE_PLAY / data.rounds, SHORTEST_ROUND, LONGEST_ROUND);
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  let began;
  const frame = (now) => {
    began ??= now;
    const elapsed = (now - began) / duration;
    const round = start + 1 + Math.floor(elapsed);
    if (round > data.rounds) return jump(data.rounds);
    view.travelled = isStill ? 1 : Math.min(1, 0.05 + (elapsed % 1) * 1.5);
    view.playing = requestAnimationFrame(frame);
    if (round === view.round) drawPicture();
    else show(round);
  };
  view.showsProof = false;
  element("play").textContent = "Pause";
  view.playing = requestAnimationFrame(frame);
}
