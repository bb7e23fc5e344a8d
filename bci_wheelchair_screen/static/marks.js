// An experimenter's marks, which are offered while a bag is being recorded.

import { $, html, redraw, setText, show } from "./dom.js";
import { post } from "./link.js";

const DOUBLE_TAP_MS = 700;

for (const button of $("marks-card").querySelectorAll("button")) {
  let tappedMs = -Infinity;
  button.onclick = async () => {
    if (performance.now() - tappedMs < DOUBLE_TAP_MS) return;
    tappedMs = performance.now();
    const place = button.value === "start" ? $("mark-place").value : "";
    const said = await post("mark", { text: `${button.value} ${place}` }).then(
      () => `Sent at ${new Date().toLocaleTimeString()}: ${button.textContent}`,
      (error) => `Not marked: ${error.message}`,
    );
    setText($("mark-answer"), said);
  };
}

export function showMarks(state) {
  show($("marks-card"), state.nodes.some(({ name }) => name === "recorder"));
  redraw($("mark-place"), Object.keys(state.places?.places ?? {}), (names) => [
    html("option", { value: "" }, "No set goal"),
    ...names.map((name) => html("option", { value: name }, name)),
  ]);
}
