// Puts the page together. While the connection is in doubt, no value is shown at all.

import { showCarer } from "./carer.js";
import { $, setIcon, setText, show } from "./dom.js";
import { showHeadline } from "./headline.js";
import { darken, displayReport, showLights, startLights } from "./lights.js";
import { connect, setToken } from "./link.js";
import { followPath, setFloor } from "./map.js";
import { showPlaces, startPlaces } from "./places.js";
import { showRider } from "./rider.js";
import { soundAlarm, startSound, tone } from "./sound.js";
import { speak, startSpeech } from "./speech.js";
import { showStop, startStop } from "./stop.js";
import { forgetTraces } from "./traces.js";

const QUESTION_LASTS_MS = 10000;
const VIEWS = { rider: showRider, carer: showCarer, places: showPlaces };
const ORIGINS = { synthetic: "Synthetic EEG: not from a person", replay: "Replayed EEG: not live" };
const TROUBLES = {
  lost: {
    level: "error",
    title: "Connection lost",
    text: "The chair may still be moving. If STOP is not confirmed, use the hardware stop.",
  },
  token: {
    level: "warn",
    title: "This page needs its token",
    text: "Open the whole address that the terminal shows, or enter the token. STOP works without.",
  },
  full: {
    level: "warn",
    title: "Too many pages are open",
    text: "Close one of them. STOP works all the same.",
  },
};

const ENDED = {
  title: "The drive has ended",
  text: "The chair was told to stop, and its software has been shut down.",
};

const asked = new URLSearchParams(location.search).get("view");
let view = Object.hasOwn(VIEWS, asked) ? asked : "rider";
let lastGuide = null;
let lastChair = null;
let liveMs = 0;
let wasCued = false;

function chooseView(chosen) {
  view = document.body.dataset.view = chosen;
  for (const name of Object.keys(VIEWS)) {
    show($(name), name === view);
    $(`show-${name}`).ariaPressed = name === view;
  }
  forgetTraces();
  history.replaceState(null, "", `?view=${view}${location.hash}`);
}

function onState(update) {
  // The views render the chair's own state, with the sentence that the console shows of it.
  const { level, message, remedy, alarm } = update.chair ?? {};
  const chair = update.chair_state && { ...update.chair_state, level, message, remedy };
  const state = { ...update, chair };
  // A question outlasts a hiccup. After longer, the chair may have been stopped or started anew.
  if (performance.now() - liveMs > QUESTION_LASTS_MS) {
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  }
  liveMs = performance.now();
  show($("offline"), false);
  show($("live"), true);
  setText($("origin"), ORIGINS[state.origin] ?? "");
  show($("origin"), state.origin in ORIGINS);
  show($("unvalidated"), state.unvalidated);
  showStop(state, view);
  show($("show-places"), state.places || view === "places");
  speak(state, showHeadline(state, view), view);
  followPath(state.pose);
  VIEWS[view](state);
  showLights(state, view);
  if (alarm === "true") soundAlarm();
  if (state.guide?.cue && state.guide.cue !== lastGuide?.cue) tone(523);
  lastGuide = state.guide;
  lastChair = state.chair ?? lastChair;
  const isCued =
    state.menu?.method === "cued" &&
    state.menu.phase !== "waking" &&
    state.menu.options.some((own) => own.command);
  if (isCued && !wasCued && view === "rider") tone(523);
  wasCued = isCued;
}

function onTrouble(cause) {
  const hasEnded = lastChair?.reason?.code === "shut_down";
  const ending = lastGuide?.stage === "done" ? lastGuide : hasEnded && ENDED;
  const isOver = cause === "lost" && ending;
  const { level = "ok", title, text } = isOver ? ending : TROUBLES[cause];
  if (!$("live").hidden && !isOver) tone(262, 0.6, 0.4);
  show($("live"), false);
  show($("offline"), true);
  show($("token-form"), cause === "token");
  $("offline").dataset.level = level;
  setIcon($("offline-icon"), isOver ? "ok" : "warn");
  setText($("offline-title"), title);
  setText($("offline-text"), text);
  showLights(null, view);
  showStop(null, view);
  forgetTraces();
}

startStop(darken);
startSound();
startLights();
startSpeech();
startPlaces();
for (const name of Object.keys(VIEWS)) $(`show-${name}`).onclick = () => chooseView(name);
$("token-form").onsubmit = (event) => {
  event.preventDefault();
  setToken($("token").value.trim());
};
chooseView(view);
connect({
  request: () => ({ eeg: view === "carer", display: displayReport() }),
  onFloor: setFloor,
  onState,
  onTrouble,
});
