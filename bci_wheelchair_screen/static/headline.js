// The sentence at the top of both views, with a calibration's progress and choices.

import { $, capital, html, icon as sign, redraw, setIcon, setText, show } from "./dom.js";
import { askConsent } from "./lights.js";
import { post } from "./link.js";
import { isAsking } from "./menu.js";
import { complain } from "./stop.js";

const STATE_ICONS = { stopped: "still", cruising: "forward", turning: "turning", hand: "forward" };
const STAGE_ICONS = { training: "turning", verdict: "ok", done: "ok" };
const NO_WORD = {
  level: "stale",
  icon: "stale",
  title: "No word from the chair",
  text: "Its control program is starting, or has stopped.",
};

// In characters. Longer words are set smaller, or they would push the lights down.
const LONG_TITLE = 36;
const LONG_TEXT = 58;
const RIDER_STATE = ["tired", "tiring", "low_qoo"];
const FITNESS = {
  "": "This model is fit neither to steer nor to choose places.",
  places: "This model is fit to choose places, but not to steer.",
};

/** Return the commands that are still to be given to wake a parked chair, the next one first. */
export const wakeSequence = ({ chair, menu }) =>
  chair?.mode === "parked" && menu?.phase !== "waking" ? chair.wake : [];

const sentence = (text) => text.replace(/\.?$/, ".");
const told = (reason) => reason && `${sentence(reason.text)} ${reason.remedy}`;
const warning = (chair, codes) => chair?.warnings.find(({ code }) => codes.includes(code));

function ofTrip({ goal }) {
  const waits = goal.is_waiting ? "Waiting for the way to clear. " : "";
  return {
    level: "ok",
    icon: "place",
    title: goal.place ? `Going to ${goal.place}` : "Going where a program asked",
    text: goal.remaining_m ? `${waits}${goal.remaining_m} m to go.` : waits,
  };
}

/** Trouble is the headline, with its remedy. The menu's question then follows it. */
function ofDrive(state) {
  const { chair, menu } = state;
  const own = ofChair(chair);
  const trouble = chair.inhibits[0] ?? warning(chair, ["lost"]);
  if (chair.mode === "trip") return ofTrip(chair);
  if (chair.mode === "parked" && menu.phase !== "waking") {
    const waking = chair.wake.length ? "To wake it:" : "";
    if (!trouble) return { ...own, title: "Parked", text: waking };
    return { ...own, title: `Parked. ${trouble.text}`, text: `${trouble.remedy} ${waking}` };
  }
  if (!isAsking(state)) return { ...own, text: own.text || menu.hint };
  const cause = trouble ?? (own.level === "ok" ? null : (chair.reason ?? null));
  if (!cause || ["waiting", "parked"].includes(cause.code)) {
    const text = [menu.notice, menu.hint].filter(Boolean).join(" ");
    return { level: "ok", icon: "place", title: menu.prompt, text };
  }
  if (menu.phase === "confirming" && !chair.inhibits.length)
    return { level: "warn", icon: "place", title: menu.prompt, text: sentence(cause.text) };
  const question = chair.inhibits.length ? "" : menu.prompt;
  return { ...own, title: cause.text, text: `${cause.remedy} ${question}` };
}

function ofChair(chair) {
  const troubled = chair.level !== "ok" || chair.needs_command;
  const usual = chair.mode === "parked" ? "park" : STATE_ICONS[chair.motion];
  return {
    level: chair.level === "ok" && troubled ? "warn" : chair.level,
    icon: chair.mode === "emergency_stop" ? "stop" : troubled ? "warn" : usual,
    title: chair.message,
    text: chair.remedy,
  };
}

function ofGuide({ stage, troubled, title, text, cue }) {
  if (troubled) return { level: "warn", icon: "warn", title, text };
  return { level: "ok", icon: cue || (STAGE_ICONS[stage] ?? "still"), title, text };
}

function headline(state) {
  const { guide, chair } = state;
  if (!guide) return chair ? ofDrive(state) : NO_WORD;
  if (guide.stage !== "practice" || !chair) return ofGuide(guide);
  // In practice the coach speaks, unless something holds the chair back.
  const own = ofChair(chair);
  if (own.level !== "ok") return own;
  return { level: "ok", icon: guide.cue || own.icon, title: guide.title, text: own.title };
}

function choiceButtons({ choices, needsConsent, stage }) {
  const buttons = Object.entries(choices).map(([name, label]) => {
    const button = html("button", {}, label);
    button.onclick = () => post("choice", { name }).catch(complain);
    return button;
  });
  if (needsConsent) {
    buttons.unshift(html("button", {}, "Read the warning…"));
    buttons[0].onclick = askConsent;
  }
  const isAdvised = stage === "verdict" || "start" in choices || "resume" in choices;
  if (needsConsent || isAdvised) buttons[0]?.classList.add("primary");
  return buttons;
}

function wakeSteps({ done, left }) {
  const step = (command, index) =>
    html(
      "li",
      { "data-way": command, ...(!index && { "aria-current": "step" }) },
      sign(command),
      capital(command),
    );
  const past = Array.from({ length: done }, () => html("li", { "aria-label": "Done" }, sign("ok")));
  return left.length ? [...past, ...left.map(step)] : [];
}

function showNotes(state, view) {
  const { chair, guide, fit_for: fitFor } = state;
  const fitness = !guide && fitFor && !fitFor.includes("steering") ? FITNESS[fitFor.join()] : "";
  const notes = [
    ["error", warning(chair, ["override"])?.text],
    ["error", warning(chair, ["zones_off"])?.text],
    ["warn", warning(chair, ["travel_limit"])?.text],
    ["warn", view === "rider" ? "" : told(warning(chair, ["slow_base"]))],
    ["warn", isAsking(state) || chair?.mode === "trip" ? warning(chair, RIDER_STATE)?.text : ""],
    ["warn", chair?.mode === "trip" ? warning(chair, ["doubtful_floor"])?.text : ""],
    ["warn", fitness],
  ];
  redraw(
    $("notes"),
    notes.filter(([, text]) => text),
    (rows) => rows.map(([level, text]) => html("li", { "data-level": level }, sign("warn"), text)),
  );
  redraw($("wake"), { done: chair?.wake_done ?? 0, left: wakeSequence(state) }, wakeSteps);
  const parked = chair?.is_parked;
  show($("park"), view !== "rider" && !guide && chair && !chair.needs_reset);
  setText($("park"), parked ? "Wake" : "Park");
  $("park").onclick = () => post("park", { parked: !parked }).catch(complain);
}

/** Return the headline's title and text. */
export function showHeadline(state, view) {
  const { level, icon, title, text } = headline(state);
  showNotes(state, view);
  $("headline").dataset.level = level;
  const isLong = title.length > LONG_TITLE || text.length > LONG_TEXT;
  $("headline").classList.toggle("long", isLong && state.guide?.stage !== "verdict");
  setIcon($("headline-icon"), icon);
  setText($("headline-title"), title);
  setText($("headline-text"), text);

  const { stage, choices = {}, needs_consent: needsConsent, progress, detail } = state.guide ?? {};
  redraw($("choices"), { choices, needsConsent, stage }, choiceButtons);
  show($("stages"), stage && stage !== "practice"); // the targets need the room
  for (const item of $("stages").children) {
    item.ariaCurrent = item.dataset.stage === stage ? "step" : null;
  }
  show($("tally"), detail || progress != null);
  show($("progress"), progress != null);
  $("progress").value = progress ?? 0;
  setText($("detail"), detail ?? "");
  return { title, text };
}
