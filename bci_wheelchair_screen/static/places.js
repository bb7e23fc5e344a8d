// The carer's map: where the chair stands, its places, and the zones that it keeps out of.

import { toFloor } from "./camera.js";
import { $, html, redraw, setText, show, svg } from "./dom.js";
import { post } from "./link.js";
import { line, outline, overview, showMap } from "./map.js";

const MAX_CORNERS = 30; // so that a zone fits in one message
const DRAG_PX = 8;
const ZOOM = 1.6;
const ANSWER_MS = 15000;
const AIM = ["Tap where the middle of the chair is.", "Now tap a point that it faces."];
const TOOLS = {
  pose: { steps: AIM, done: "Press Save if the outline is right.", taps: 2 },
  here: { steps: [], done: "Name the place where the chair stands now.", taps: 0 },
  place: { steps: ["Tap where the chair should stop.", AIM[1]], done: "Name the place.", taps: 2 },
  zone: {
    steps: Array(3).fill("Tap the corners of the zone, well clear of the danger."),
    done: "Tap more corners, or name the zone.",
    taps: 3,
  },
};

let state = null;
let camera = null; // once the carer has moved it
let tool = null;
let taps = [];
let pending = null;
let outcome = { ok: true, message: "" };
let removing = null;

const drawing = () => $("places-map");
const currentCamera = () => camera ?? overview(drawing(), state);

function tappedPose() {
  const [[x, y], [toX, toY] = [x + 1, y]] = taps;
  return [x, y, Number(Math.atan2(toY - y, toX - x).toFixed(3))];
}

function take(name) {
  tool = name;
  taps = [];
  removing = null;
  outcome = { ok: true, message: "" };
  $("place-name").value = "";
  $("place-dock").checked = false;
  showPlaces(state);
}

function refused(error) {
  pending = null;
  outcome = { ok: false, message: `That failed: ${error.message}` };
}

function edit(fields) {
  pending = { id: Math.random().toString(36).slice(2), untilMs: performance.now() + ANSWER_MS };
  outcome = { ok: true, message: "Saving…" };
  post("edit", { ...fields, id: pending.id }).catch(refused);
}

/** The drawing is kept until the chair has it, so that a refusal loses no work. */
function save() {
  const name = $("place-name").value;
  if (tool === "pose") post("pose", { pose: tappedPose() }).then(() => take(null), refused);
  else if (tool === "zone") edit({ action: "add_zone", name, corners: taps });
  else {
    const pose = tool === "place" ? tappedPose() : null;
    edit({ action: "add_place", name, pose, dock: $("place-dock").checked });
  }
}

function hearAnswer(answer) {
  if (answer.id === pending?.id) {
    pending = null;
    if (answer.ok) take(null);
    outcome = { ok: answer.ok, message: answer.message || "Saved." };
  } else if (performance.now() > pending?.untilMs) {
    refused(new Error("the chair did not answer"));
  }
}

function tap(event) {
  if (!tool || tool === "here") return;
  const { left, top } = drawing().getBoundingClientRect();
  const point = toFloor(drawing(), currentCamera(), [event.clientX - left, event.clientY - top]);
  if (tool !== "zone" && taps.length === 2) taps = [];
  if (taps.length < MAX_CORNERS) taps.push(point.map((metres) => Number(metres.toFixed(2))));
  showPlaces(state);
}

function startDragging() {
  let from = null;
  drawing().onpointerdown = ({ clientX, clientY, pointerId }) => {
    from = { clientX, clientY, camera: currentCamera(), dragged: false };
    drawing().setPointerCapture(pointerId);
  };
  drawing().onpointermove = (event) => {
    if (!from) return;
    const [across, down] = [event.clientX - from.clientX, event.clientY - from.clientY];
    from.dragged ||= Math.hypot(across, down) > DRAG_PX;
    const { x, y, scale } = from.camera;
    if (from.dragged) camera = { ...from.camera, x: x - across / scale, y: y + down / scale };
    showPlaces(state);
  };
  drawing().onpointerup = (event) => {
    if (from && !from.dragged) tap(event);
    from = null;
  };
  drawing().onpointercancel = () => (from = null);
}

export function startPlaces() {
  for (const name of Object.keys(TOOLS)) $(`tool-${name}`).onclick = () => take(name);
  $("tool-cancel").onclick = () => take(null);
  $("tool-undo").onclick = () => taps.pop();
  $("tool-form").onsubmit = (event) => {
    event.preventDefault();
    save();
  };
  const zoom = (factor) => (camera = { ...currentCamera(), scale: currentCamera().scale * factor });
  $("zoom-in").onclick = () => zoom(ZOOM);
  $("zoom-out").onclick = () => zoom(1 / ZOOM);
  $("zoom-all").onclick = () => (camera = null);
  startDragging();
}

function button(label, name, onclick) {
  return Object.assign(html("button", { "aria-label": `${label}: ${name}` }, label), { onclick });
}

function row(kind, name, problem, label = name) {
  const key = `${kind} ${name}`;
  const remove = () => {
    removing = null;
    edit({ action: `remove_${kind}`, name });
  };
  const buttons =
    removing === key
      ? [button("Keep", name, () => (removing = null)), button("Yes, remove", name, remove)]
      : [button("Remove", name, () => (removing = key))];
  if (kind === "place" && removing !== key) {
    buttons.unshift(button("Chair is here", name, () => edit({ action: "start_at", name })));
  }
  const note = problem ? [html("small", { "data-level": "error" }, problem)] : [];
  return html(
    "li",
    {},
    html("b", {}, kind === "zone" ? `Keep out: ${name}` : label),
    ...buttons,
    ...note,
  );
}

/** The drop's outline goes into the zone tool, where the carer can add to it or save it. */
function offer(corners, index) {
  const draw = () => {
    const taken = Object.keys(state.places.zones);
    let number = 1;
    while (taken.includes(`step down ${number}`)) number += 1;
    take("zone");
    taps = corners.slice(0, MAX_CORNERS);
    $("place-name").value = `step down ${number}`;
  };
  const title = html("b", {}, "The chair found a step down");
  return html("li", {}, title, button("Keep out", `step down ${index + 1}`, draw));
}

function sketch() {
  const offered = (corners) => svg("path", { class: "zone offered", d: `${line(corners)}Z` });
  if (!taps.length) return state.places.drops.map(offered);
  if (tool !== "zone") return [outline(tappedPose(), { class: "sketch" })];
  const corners = taps.map((point) => `M${point}h0`).join("");
  return [
    svg("path", { class: "zone", d: `${line(taps)}Z` }),
    svg("path", { class: "corners", d: corners }),
  ];
}

export function showPlaces(latest) {
  state = latest;
  if (!state.places) return;
  hearAnswer(state.places.answer);
  const { places, unreachable, zones, lost, docks, drops } = state.places;
  showMap(drawing(), state, currentCamera(), sketch());
  const { steps, done, taps: needed } = TOOLS[tool] ?? {};
  const idle = lost || "The chair knows where it is.";
  setText($("tool-hint"), tool ? (steps[taps.length] ?? done) : idle);
  setText($("tool-outcome"), outcome.message);
  $("tool-outcome").dataset.level = outcome.ok ? "ok" : "error";
  show($("tools"), !tool);
  show($("tool-form"), tool);
  show($("place-list"), !tool);
  show($("place-naming"), tool !== "pose");
  show($("place-docking"), tool === "place" || tool === "here");
  show($("tool-undo"), taps.length);
  $("place-name").required = tool !== "pose";
  $("tool-here").disabled = Boolean(lost);
  $("tool-save").disabled = taps.length < needed || Boolean(pending);
  const problems = new Map(Object.entries(unreachable));
  const title = (name) => (docks.includes(name) ? `${name} (pulls up)` : name);
  const listed = [Object.keys(places), unreachable, Object.keys(zones), removing, drops];
  redraw($("place-list"), listed, () => [
    ...drops.map(offer),
    ...Object.keys(places)
      .sort((a, b) => problems.has(b) - problems.has(a))
      .map((name) => row("place", name, problems.get(name), title(name))),
    ...Object.keys(zones).map((name) => row("zone", name)),
  ]);
}
