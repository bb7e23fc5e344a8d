// The floor from above: the map or the simulated room, places and zones, the chair and its sensors.

import { degrees, framing, placed, toScreen, transformOf } from "./camera.js";
import { redraw, svg } from "./dom.js";
import { withToken } from "./link.js";

const MAX_PATH_POINTS = 2000;
const PLAIN_BODY = { front_m: 0.5, rear_m: 0.5, width_m: 0.65 };
const NEAR_WIDTHS = 1.5;
const MAX_STEP_M = 2; // more is a restart, not travel
const MAX_LABEL_LENGTH = 24;
const HAZARD_SHAPES = {
  overhang: "m-.035 0a.035 .035 0 1 0 .07 0a.035 .035 0 1 0-.07 0",
  steep: "m-.05-.05l.1.05l-.1.05z",
  low: "m-.06 0l.06-.06l.06.06l-.06.06z",
  drop: "m-.06-.06h.12v.12h-.12z",
};

let floor = { chair: null, room: null };
let path = [];

export const body = () => floor.chair?.body ?? PLAIN_BODY;
export const line = (points) => `M${points.map(([x, y]) => `${x} ${y}`).join("L")}`;
export const at = ([x, y, yaw]) => `translate(${x} ${y}) rotate(${degrees(yaw ?? 0)})`;
const mount = ({ x_m, y_m, yaw_deg, upside_down: flipped }) =>
  `translate(${x_m} ${y_m}) rotate(${yaw_deg}) scale(1 ${flipped ? -1 : 1})`;

export function setFloor(plan) {
  floor = plan;
}

export function followPath(pose) {
  if (!pose) return;
  const [x, y] = path.at(-1) ?? [Infinity, 0];
  const stepM = Math.hypot(pose[0] - x, pose[1] - y);
  if (stepM > MAX_STEP_M) path = [];
  if (stepM > body().width_m / 10) path.push(pose.slice(0, 2));
  if (path.length > MAX_PATH_POINTS) path.shift();
}

function cone(sonar, reading) {
  const echo = reading !== "clear";
  const reach = echo ? Math.min(reading, sonar.max_range_m) : sonar.max_range_m;
  const half = (sonar.field_of_view_deg * Math.PI) / 360;
  const [x, y] = [reach * Math.cos(half), reach * Math.sin(half)];
  const d = `M0 0L${x} ${-y}A${reach} ${reach} 0 0 1 ${x} ${y}Z`;
  const near = echo && reach < NEAR_WIDTHS * body().width_m;
  return svg("path", { class: near ? "cone near" : "cone", transform: mount(sonar), d });
}

/** Return the chair's outline at a pose, with a nose that shows which way it faces. */
export function outline(pose, attributes = {}) {
  const { front_m: front, rear_m: rear, width_m: width } = body();
  const box = { x: -rear, y: -width / 2, width: front + rear, height: width, rx: width / 5 };
  const nose = `M${0.75 * front} 0L0 ${0.3 * width}V${-0.3 * width}Z`;
  const parts = [svg("rect", { class: "body", ...box }), svg("path", { class: "nose", d: nose })];
  return svg("g", { transform: at(pose), ...attributes }, ...parts);
}

/** Each kind has a shape of its own too, for those who cannot tell the colours apart. */
function hazards(found = {}) {
  return Object.entries(HAZARD_SHAPES)
    .filter(([kind]) => found[kind]?.length)
    .map(([kind, shape]) => {
      const d = found[kind].map((point) => `M${point}${shape}`).join("");
      return svg("path", { class: `hazard ${kind}`, d });
    });
}

/** Return what the sensors see, in the chair's frame. */
export function sensed(state) {
  const { sonars = {}, lidar, other_lidars: others = {} } = floor.chair ?? {};
  const scanners = [
    ["scan", lidar],
    ...Object.entries(others).map(([n, own]) => [`scan/${n}`, own]),
  ];
  const dots = ([topic, scanner]) => {
    const d = state[topic].map((point) => `M${point}h0`).join("");
    return svg("path", { class: "scan", transform: mount(scanner), d });
  };
  return [
    ...hazards(state.hazards),
    ...Object.entries(sonars)
      .filter(([name]) => state.ranges[name] != null)
      .map(([name, sonar]) => cone(sonar, state.ranges[name])),
    ...scanners.filter(([topic, scanner]) => scanner && state[topic]).map(dots),
  ];
}

function ground({ room, pictures, zones }) {
  const parts = Object.entries(pictures).map(
    ([
      layer,
      {
        id,
        origin,
        size_m: [width, height],
      },
    ]) => {
      const href = `${withToken(`pictures/${layer}`)}&id=${id}`;
      return svg("image", {
        href,
        width,
        height,
        transform: at(origin),
        preserveAspectRatio: "none",
      });
    },
  );
  if (room) {
    const {
      solids,
      goal: [cx, cy],
      goal_radius_m: r,
    } = room;
    parts.push(
      svg("circle", { class: "goal", cx, cy, r }),
      svg("path", { class: "solid", d: solids.map((corners) => `${line(corners)}Z`).join("") }),
    );
  }
  const zone = (corners) => svg("path", { class: "zone", d: `${line(corners)}Z` });
  return [...parts, ...Object.values(zones ?? {}).map(zone)];
}

const layers = new WeakMap();

/** Draw `parts` on the floor and `marks` in pixels. The ground is kept, as it holds pictures. */
export function draw(drawing, state, camera, { parts, marks, grounded = true }) {
  if (!layers.has(drawing)) {
    const [fixed, live, top] = [svg("g"), svg("g"), svg("g")];
    const world = svg("g", {}, fixed, live);
    drawing.replaceChildren(world, top);
    layers.set(drawing, { world, fixed, live, top });
  }
  const { world, fixed, live, top } = layers.get(drawing);
  world.setAttribute("transform", transformOf(drawing, camera));
  redraw(fixed, { room: floor.room, pictures: state.pictures, zones: state.places?.zones }, ground);
  fixed.style.display = grounded ? "" : "none";
  live.replaceChildren(...parts);
  top.replaceChildren(...marks);
}

/** Return the camera that shows the whole floor, or else all of the chair's path. */
export function overview(drawing, { pictures, pose }) {
  const { origin, size_m: [width, height] = [] } = pictures.map ?? {};
  const corners = [
    [0, 0],
    [width, 0],
    [0, height],
    [width, height],
  ];
  const walls = origin
    ? corners.map((own) => placed(origin, own))
    : (floor.room?.solids.flat() ?? []);
  if (walls.length) return framing(drawing, walls, 0.5 * body().width_m);
  return framing(drawing, [...path, pose ?? [0, 0]], 6 * body().width_m);
}

function placeMarks(drawing, camera, { places, menu, pose: chair }) {
  const isNamed = (name) => drawing.id !== "rider-map" || !menu?.place || name === menu.place;
  return Object.entries(places?.places ?? {}).map(([name, pose]) => {
    const isTaken = chair && Math.hypot(chair[0] - pose[0], chair[1] - pose[1]) < body().width_m;
    const [x, y] = toScreen(drawing, camera, pose);
    const kind = Object.hasOwn(places.unreachable, name) ? "unreachable" : "";
    const label = name.length > MAX_LABEL_LENGTH ? `${name.slice(0, MAX_LABEL_LENGTH)}…` : name;
    const side = ["start", "middle", "middle", "end"][Math.floor((4 * x) / drawing.clientWidth)];
    const turn = `rotate(${degrees(camera.yaw - pose[2])})`;
    return svg(
      "g",
      {
        class: `place ${name === menu?.place ? "chosen" : kind}`,
        transform: `translate(${x} ${y})`,
      },
      isTaken ? "" : svg("path", { d: "M11 0L3 5A6 6 0 1 1 3-5Z", transform: turn }),
      svg(
        "text",
        { y: y < 40 ? 28 : -14, "text-anchor": side ?? "middle" },
        isNamed(name) ? label : "",
      ),
    );
  });
}

export function showMap(drawing, state, camera = overview(drawing, state), extra = []) {
  const { pose, route } = state;
  const parts = [];
  if (path.length && !state.places) parts.push(svg("path", { class: "path", d: line(path) }));
  if (route?.length) parts.push(svg("path", { class: "route", d: line(route) }));
  if (pose) parts.push(svg("g", { transform: at(pose) }, ...sensed(state)), outline(pose));
  const middle = { class: "note", x: drawing.clientWidth / 2, y: drawing.clientHeight - 12 };
  const note = svg("text", middle, pose ? "" : "No position");
  const marks = [...placeMarks(drawing, camera, state), note];
  draw(drawing, state, camera, { parts: [...parts, ...extra], marks });
}
