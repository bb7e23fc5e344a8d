// The carer's view.

import { $, capital, definitions, html, icon, redraw, setText } from "./dom.js";
import { showHead } from "./head.js";
import { showMap } from "./map.js";
import { showMarks } from "./marks.js";
import { showMeters, showScores, speedText } from "./meters.js";
import { showTraces } from "./traces.js";

const LATENCIES = {
  eeg_latency_ms: "Age of the newest EEG",
  decision_latency_ms: "EEG to decision",
  page_latency_ms: "This page's round trip",
};
const LATENCY_PERIOD_MS = 1000; // any faster and the figures cannot be read

let latencyShownMs = -Infinity;

function nodeLine({ name, level, message }) {
  const sign = html("span", { role: "img", "aria-label": level }, icon(level));
  const words = [html("b", {}, capital(name)), html("span", {}, capital(message))];
  return html("li", { "data-level": level }, sign, ...words);
}

function nearestEcho(ranges) {
  const readings = Object.values(ranges);
  if (!readings.length) return "";
  if (readings.includes(null)) return "a sonar gives no reading";
  const nearestM = Math.min(...readings.filter((reading) => reading !== "clear"));
  return nearestM < Infinity ? `nearest echo ${nearestM.toFixed(2)} m` : "no echo";
}

function showLatency(state) {
  if (performance.now() - latencyShownMs < LATENCY_PERIOD_MS) return;
  latencyShownMs = performance.now();
  const figure = (ms) => (ms == null ? "–" : `${Math.round(ms)} ms`);
  const rows = Object.entries(LATENCIES).map(([key, name]) => [name, figure(state[key])]);
  redraw($("latency"), rows, definitions);
}

export function showCarer(state) {
  showMarks(state);
  showTraces(state);
  showMap($("carer-map"), state);
  setText($("ranges"), [speedText(state), nearestEcho(state.ranges)].filter(Boolean).join(", "));
  showHead($("carer-head"), $("carer-electrodes"), state.electrodes);
  const commands = state.targets.map(({ command }) => command);
  const names = commands.length ? commands : Object.keys(state.evidence ?? {});
  showMeters($("carer-evidence"), names.map((name) => [capital(name), state.evidence?.[name]]));
  setText($("last-command"), state.heard ? `said ${state.heard}` : "evidence for each command");
  showScores($("carer-scores"), state);
  redraw($("nodes"), state.nodes, (nodes) => nodes.map(nodeLine));
  showLatency(state);
}
