// STOP, what came of it, and releasing it. STOP works without the live connection or a token.

import { $, setText, show } from "./dom.js";
import { post } from "./link.js";

const ANSWER_MS = 1500;
const SHOWN_MS = 5000;
const LEVELS = { waiting: "warn", obeyed: "ok", failed: "error" };
const UNHEARD = {
  phase: "failed",
  text: "STOP is NOT confirmed: no answer from the chair. Use the hardware stop now.",
};

let reported = null; // by the node, so every page knows of a STOP pressed on any
let own = null;
let ownUntilMs = 0;
let presses = 0;

function showNotice() {
  const notice = reported ?? (performance.now() < ownUntilMs ? own : null);
  setText($("notice"), notice?.text ?? "");
  $("notice").dataset.level = LEVELS[notice?.phase] ?? "ok";
}

function tell(notice, forMs = SHOWN_MS) {
  own = notice;
  ownUntilMs = performance.now() + forMs;
  showNotice();
}

export const complain = (error) => tell({ phase: "failed", text: `That failed: ${error.message}` });

async function stop() {
  const press = ++presses;
  const answer = fetch("stop", { method: "POST", keepalive: true }).then((reply) => reply.json());
  if (own !== UNHEARD) tell({ phase: "waiting", text: "Stopping…" }, Infinity);
  const late = setTimeout(() => tell(UNHEARD, Infinity), ANSWER_MS);
  const outcome = await answer.catch(() => UNHEARD);
  clearTimeout(late);
  if (press === presses && !reported) tell(outcome, outcome.phase === "failed" ? Infinity : SHOWN_MS);
}

/** `onStop` runs at each press. */
export function startStop(onStop) {
  const press = () => {
    stop();
    $("confirm").close();
    onStop();
  };
  // A shaking hand may slide off the button, which would not count as a click.
  $("stop").addEventListener("pointerdown", press);
  $("stop").addEventListener("click", (event) => event.pointerType || press());
  for (const type of ["keydown", "keyup"]) {
    const onKey = (event) => {
      if (event.key !== " " || event.target.id === "place-name") return; // names hold spaces
      event.preventDefault(); // or it would also press whichever button has the focus
      if (type === "keydown" && !event.repeat) press();
    };
    window.addEventListener(type, onKey, { capture: true });
  }
  startRelease();
  setInterval(showNotice, 500);
}

function startRelease() {
  const given = $("confirm-given");
  given.onchange = () => ($("confirm-release").disabled = !given.checked);
  $("release").onclick = () => {
    given.checked = false;
    given.onchange();
    $("confirm").show();
  };
  $("confirm-cancel").onclick = () => $("confirm").close();
  $("confirm-release").onclick = () => {
    $("confirm").close();
    post("reset", { confirmed: true }).catch(complain);
  };
}

/** Take the live state, or null once it is lost. */
export function showStop(state, view) {
  if (reported && !state && reported.phase !== "obeyed") tell(UNHEARD, Infinity);
  reported = state?.stop ?? null;
  if (reported) own = null;
  showNotice();
  show($("release"), state?.chair?.needs_reset && view !== "rider");
  show($("confirm"), state);
  if (state && !state.chair?.needs_reset) $("confirm").close();
}
