// The places menu. Beside lights, each choice is listed under the light that picks it. Otherwise
// the choices keep their places, and the sign on each is the rider's cue.

import { $, capital, html, icon, redraw, show } from "./dom.js";

const FULL_SIZE_ROWS = 3.8;
const SMALLEST = 0.4;

export const isAsking = ({ menu, chair }) =>
  (chair?.is_parked ? ["waking"] : ["choosing", "confirming"]).includes(menu?.phase);

export const listsMoves = ({ menu }) => Boolean(menu?.options.some(({ kind }) => kind === "move"));

/** Return whether the choices take the place of the commands' tiles. */
export function fillsView(state) {
  if (!isAsking(state)) return false;
  const { method, options } = state.menu;
  if (options.some(({ target }) => target !== null)) return true;
  return ["cued", "scanning"].includes(method) && !state.targets.some(({ hz, code }) => hz || code);
}

export function choicesFor(state, command) {
  if (!isAsking(state)) return [];
  return state.menu.options
    .filter((option) => option.command === command)
    .map(({ label }) => label);
}

function card({ kind, label, command, target, belief }, { method, phase, options }, how) {
  const isPair = options.every((option) => option.command); // yes and no are both open
  const isCued = method === "cued";
  const sign = command && icon(isCued ? command : kind === "no" ? "error" : "ok");
  const pad = html(
    "div",
    { class: "pad" },
    target === null ? sign || "" : html("div", { class: "lamp" }),
  );
  const attributes = {
    class: `option card${command && !isCued && !(kind === "no" && isPair) ? " lit" : ""}`,
    ...(command && isCued && { "data-way": command }),
    ...(target !== null && { "data-target": target }),
  };
  const element = html("li", attributes, pad, html("h3", {}, label));
  if (phase === "confirming" && !isCued) element.append(html("p", {}, how[command] ?? ""));
  if (belief !== null && options.length > 1) {
    element.append(html("div", { class: "bar" }, html("div")));
    element.style.setProperty("--level", belief);
  }
  return element;
}

function legend({ method, phase, options }, how) {
  const signed = ([command, text]) =>
    html("li", { "data-way": command }, icon(command), text || capital(command));
  if (method === "cued")
    return Object.entries(how)
      .filter(([name]) => name !== "stop")
      .map(signed);
  const lit = options.find(({ command }) => command);
  return phase === "choosing" && how[lit?.command]
    ? [html("li", {}, `To choose: ${how[lit.command]}`)]
    : [];
}

export function showMenu(state) {
  const shown = fillsView(state);
  show($("listing"), shown);
  $("targets").classList.toggle("listing", shown);
  if (!shown) return redraw($("options"), null, () => []);
  const { menu } = state;
  const how = Object.fromEntries(state.targets.map((target) => [target.command, target.how]));
  // The rider cannot scroll, so more choices are set smaller.
  const count = menu.options.length;
  const columns = Math.min(count, Math.max(2, Math.round(Math.sqrt(count / 2))));
  const size = Math.max(SMALLEST, Math.min(1, FULL_SIZE_ROWS / Math.ceil(count / columns)));
  $("options").style.setProperty("--columns", columns);
  $("options").style.setProperty("--size", size);
  redraw($("options"), [menu.options, how], () =>
    menu.options.map((option) => card(option, menu, how)),
  );
  redraw($("legend"), [menu.method, menu.phase, how], () => legend(menu, how));
  if (menu.method === "scanning")
    $("options").querySelector(".lit")?.scrollIntoView({ block: "nearest" });
}
