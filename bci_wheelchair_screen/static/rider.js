// The rider's view: the targets while driving, and each stage of a calibration.

import { $, capital, definitions, html, icon, redraw, setIcon, setText, show } from "./dom.js";
import { showHead } from "./head.js";
import { wakeSequence } from "./headline.js";
import { withToken } from "./link.js";
import { showMap } from "./map.js";
import { choicesFor, isAsking, listsMoves, showMenu } from "./menu.js";
import { bar, setBar, showScores, speedText } from "./meters.js";
import { hasWays, showWays, wayOf } from "./ways.js";

const STEERING = ["stop", "forward", "left", "right"].map((command) => ({ command, how: "" }));

const IDLE = { trip: "Does nothing on the way", hand: "A carer is driving" };

const fixtures = [$("listing"), $("centre"), $("side")];

function tile({ command, hz, code }) {
  const lit = { ...((hz || code) && { "data-lit": "" }), ...(hz && { "data-hz": hz }) };
  const element = html(
    "div",
    { class: "target card", "data-command": command, "data-way": command, ...lit },
    html("div", { class: "pad" }, html("div", { class: "lamp" }), icon(command)),
    html("h3", {}, capital(command)),
    html("p"),
    html("ul", { class: "choices" }),
    bar(`Evidence for ${command}`),
  );
  element.style.gridArea = command;
  return element;
}

const isFollowing = ({ chair, plan }, command) => chair?.taken === command && plan?.length > 0;

/** Return a tile's name: what its command would do now, where that is not the command itself. */
function name({ chair, guide }, command) {
  return !guide && chair?.effects[command] === "stop" ? "Stop" : capital(command);
}

const isIdle = ({ chair, guide }, command) => !guide && chair?.effects[command] === "none";

/** Return what a tile says under its name. Only the chair's own word counts a command as taken. */
function caption(state, { command, how }) {
  const { chair } = state;
  if (!chair || chair.is_parked || isAsking(state)) return how;
  if (isFollowing(state, command)) return "✓ Going this way";
  if (command === state.command) {
    const { accepted, text } = chair.last_command ?? {};
    if (!accepted) return `Not taken. ${text}.`;
    if (chair.mode !== "trip") return "✓ Command taken";
  }
  if (isIdle(state, command)) return IDLE[chair.mode] ?? "Does nothing now";
  if (chair.effects[command] === "menu") return `For the menu: ${how}`;
  const isMove = chair.effects[command] === "move" && `ways/${command}` in state;
  return isMove && !wayOf(state, command) ? "No way there now" : how;
}

/** Return whether the ways matter now, and not the map with its places. */
function steers(state) {
  const isBound = isAsking(state) ? !listsMoves(state) : state.menu?.place;
  return hasWays(state) && !isBound && !state.chair?.is_parked;
}

function showTargets(state, inTrials) {
  const targets = state.targets.length ? state.targets : STEERING;
  const cue = state.guide?.cue || wakeSequence(state)[0];
  redraw($("targets"), targets, () => [...targets.map(tile), ...fixtures]);
  $("targets").classList.toggle("in-trials", inTrials);
  $("targets").classList.toggle("asking", isAsking(state));
  targets.forEach((target, index) => {
    const { command } = target;
    const element = $("targets").children[index];
    const words = caption(state, target);
    element.classList.toggle("taken", words.startsWith("✓"));
    element.classList.toggle("cued", command === cue);
    element.classList.toggle("idle", isIdle(state, command) && !isAsking(state));
    setText(element.querySelector("h3"), name(state, command));
    setIcon(element.querySelector(".pad use"), name(state, command).toLowerCase());
    setText(element.querySelector("p"), words);
    redraw(element.querySelector(".choices"), choicesFor(state, command), (labels) =>
      labels.map((label) => html("li", {}, label)),
    );
    setBar(element.querySelector(".bar"), state.evidence?.[command] ?? 0);
  });
  $("targets").classList.toggle("chairless", Boolean(state.guide?.menu));
  showMenu(state);
  show($("fixation"), inTrials);
  show($("rider-map"), !inTrials);
  if (!inTrials) (steers(state) ? showWays : showMap)($("rider-map"), state);
  setText($("speed"), speedText(state));
  showScores($("rider-scores"), state);
}

function panelFor({ guide, targets }) {
  if (!guide || guide.stage === "practice") return "targets";
  if (guide.stage === "contact") return "contact";
  // Without lights the cue stays in the middle, or a model would learn where the eyes turn.
  if (guide.stage === "trials")
    return targets.some(({ hz, code }) => hz || code) ? "targets" : "cue";
  return guide.figures.length || guide.has_report ? "result" : null;
}

export function showRider(state) {
  const { guide } = state;
  const panel = panelFor(state);
  for (const name of ["targets", "contact", "cue", "result"]) show($(name), name === panel);
  if (panel === "targets") showTargets(state, guide?.stage === "trials");
  if (panel === "contact") showHead($("rider-head"), $("rider-electrodes"), state.electrodes);
  if (panel === "cue") setIcon($("cue-icon"), guide.cue || "rest");
  if (panel === "result") {
    redraw($("figures"), guide.figures, definitions);
    $("report").href = withToken("report");
    show($("report"), guide.has_report);
  }
}
