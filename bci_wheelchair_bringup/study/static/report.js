// The report's slider: it moves the chair, its scan, the evidence and the reasons together.
"use strict";

const INK = "#0072b2", SEEN = "#e69f00", FORCED = "#b83c00";
const DAY_S = 86400, PLAY_SPEED = 2, STALE_S = 1.5, MARGIN_M = 2.5;

function unpack(text, Kind) {
  return new Kind(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

/** Return the last of `count` items whose time is no later than `time`, or -1. */
function latest(count, timeOf, time) {
  let low = 0, high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(middle) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

const latestRow = (rows, time) => rows[latest(rows.length, (n) => rows[n][0], time)];
const secondsOf = (clock) => clock.split(":").reduce((sum, part, n) => sum + part * 60 ** (2 - n), 0);

class Scene {
  constructor(canvas, drive, onReady) {
    Object.assign(this, { canvas, drive });
    this.poses = unpack(drive.poses, Float32Array);
    this.viewTimes = unpack(drive.view_times, Float32Array);
    this.viewEnds = unpack(drive.view_ends, Int32Array);
    this.points = unpack(drive.view_points_cm, Int16Array);
    this.path = new Path2D();
    this.box = [Infinity, Infinity, -Infinity, -Infinity];
    for (let n = 0; n < this.poses.length; n += 4) {
      const [x, y] = this.poses.subarray(n + 1, n + 3), [left, low, right, high] = this.box;
      this.path.lineTo(x, y);
      this.box = [Math.min(left, x), Math.min(low, y), Math.max(right, x), Math.max(high, y)];
    }
    if (drive.map) this.image = Object.assign(new Image(), { onload: onReady, src: drive.map.image });
  }

  poseAt(time) {
    const row = Math.max(0, latest(this.poses.length / 4, (n) => this.poses[4 * n], time));
    return this.poses.subarray(4 * row + 1, 4 * row + 4);
  }

  draw(time) {
    const { canvas, drive } = this, pen = canvas.getContext("2d"), ratio = devicePixelRatio;
    canvas.width = canvas.clientWidth * ratio;
    canvas.height = canvas.clientHeight * ratio;
    if (!this.poses.length) return;
    const [left, low, right, high] = this.box;
    const scale = Math.min(
      canvas.width / (right - left + 2 * MARGIN_M), canvas.height / (high - low + 2 * MARGIN_M));
    const pixel = ratio / scale;
    const at = ([x, y, yaw = 0], paint) => {
      pen.setTransform(scale, 0, 0, -scale, canvas.width / 2, canvas.height / 2);
      pen.translate(x - (left + right) / 2, y - (low + high) / 2);
      pen.rotate(yaw);
      pen.beginPath();
      paint();
    };
    if (this.image?.naturalWidth) {
      const { width, height } = this.image, size = drive.map.pixel_m;
      pen.imageSmoothingEnabled = false;
      at(drive.map.origin, () => pen.drawImage(this.image, 0, 0, width * size, height * size));
    }
    Object.assign(pen, { strokeStyle: INK, lineWidth: 2 * pixel, lineJoin: "round", fillStyle: SEEN });
    at([0, 0], () => pen.stroke(this.path));
    const view = latest(this.viewTimes.length, (n) => this.viewTimes[n], time);
    if (view >= 0) {
      at(this.poseAt(this.viewTimes[view]), () => {
        for (let n = this.viewEnds[view - 1] ?? 0; n < this.viewEnds[view]; n++) {
          const [x, y] = this.points.subarray(2 * n, 2 * n + 2);
          pen.fillRect(x / 100 - 1.5 * pixel, y / 100 - 1.5 * pixel, 3 * pixel, 3 * pixel);
        }
      });
    }
    for (const [stopTime, isForced] of drive.stops) {
      at(this.poseAt(stopTime).subarray(0, 2), () => {
        const size = 5 * pixel;
        if (!isForced) pen.arc(0, 0, size, 0, 2 * Math.PI);
        for (const side of isForced ? [size, -size] : []) {
          pen.moveTo(-size, -side);
          pen.lineTo(size, side);
        }
        pen.strokeStyle = isForced ? FORCED : INK;
        pen.stroke();
      });
    }
    const [front, rear, width] = drive.body ?? [0.2, 0.2, 0.3];
    at(this.poseAt(time), () => {
      Object.assign(pen, { strokeStyle: "#1b1b1b", fillStyle: "#0072b255" });
      pen.rect(-rear, -width / 2, front + rear, width);
      pen.moveTo(front - width / 2, -width / 2);
      pen.lineTo(front, 0);
      pen.lineTo(front - width / 2, width / 2);
      pen.fill();
      pen.stroke();
    });
    Object.assign(pen, { font: "13px system-ui", textAlign: "center", fillStyle: "#1b1b1b" });
    for (const [name, x, y] of drive.places) {
      at([x, y], () => {
        pen.scale(pixel, -pixel);
        pen.fillText(name.length > 24 ? `${name.slice(0, 23)}…` : name, 0, -9);
      });
    }
  }
}

class Player {
  constructor(section) {
    const drive = JSON.parse(section.querySelector("script").textContent);
    this.find = (name) => section.querySelector(name);
    this.drive = drive;
    this.startOfDay = secondsOf(drive.start) + drive.start_fraction_s;
    this.evidence = unpack(drive.evidence, Uint8Array);
    this.evidenceTimes = unpack(drive.evidence_times, Float32Array);
    this.meters = [...this.evidenceMeters(), ...this.scoreMeters()];
    this.time = 0;
    this.scene = new Scene(this.find("canvas"), drive, () => this.show(this.time));
    const slider = Object.assign(this.find(".slider"), { max: Math.ceil(10 * drive.seconds) / 10 });
    slider.oninput = () => this.show(slider.valueAsNumber);
    this.find(".clock").onchange = ({ target }) => target.value && this.showClock(target.value);
    this.find(".play").onclick = () => this.play(!this.timer);
    for (const button of section.querySelectorAll("[data-time]")) {
      button.onclick = () => {
        this.play(false);
        this.show(Number(button.dataset.time) + 0.002);
        this.find(".player").scrollIntoView({ block: "nearest" });
      };
    }
    new ResizeObserver(() => this.show(this.time)).observe(this.find(".scene"));
    this.show(0);
  }

  addMeter(name, valueAt) {
    const label = document.createElement("label"), meter = document.createElement("meter");
    label.append(Object.assign(document.createElement("span"), { textContent: name }), meter);
    this.find(".meters").append(label);
    return (time) => { meter.value = valueAt(time); };
  }

  * evidenceMeters() {
    const { classes } = this.drive, times = this.evidenceTimes;
    for (const [column, name] of classes.entries()) {
      if (!this.evidence.some((value, n) => value && n % classes.length === column)) continue;
      yield this.addMeter(`Evidence: ${name}`, (time) => {
        const row = latest(times.length, (n) => times[n], time);
        return time - times[row] < STALE_S ? this.evidence[row * classes.length + column] / 100 : 0;
      });
    }
  }

  * scoreMeters() {
    for (const [key, name] of [["fatigue", "Fatigue"], ["qoo", "QoO"]]) {
      const rows = unpack(this.drive.scores[key], Float32Array);
      const valueAt = (time) => rows[2 * latest(rows.length / 2, (n) => rows[2 * n], time) + 1] ?? 0;
      if (rows.length) yield this.addMeter(name, valueAt);
    }
  }

  clockAt(time) {
    return new Date(1000 * Math.floor(this.startOfDay + time)).toISOString().slice(11, 19);
  }

  showClock(clock) {
    // The end of that second, so that a stop which is listed under it has happened.
    const time = (secondsOf(clock) + 0.999 - this.startOfDay + DAY_S) % DAY_S;
    const isBefore = time - this.drive.seconds > DAY_S - time;
    this.show(isBefore ? 0 : time, true);
  }

  play(isOn) {
    clearInterval(this.timer);
    this.timer = isOn && setInterval(() => {
      this.show(this.time + PLAY_SPEED / 10);
      if (this.time >= this.drive.seconds) this.play(false);
    }, 100);
    if (isOn && this.time >= this.drive.seconds) this.show(0);
    this.find(".play").textContent = isOn ? "Pause" : "Play";
  }

  show(wanted, isTyped = false) {
    const { drive, find } = this, time = Math.min(Math.max(wanted, 0), drive.seconds);
    this.time = find(".slider").value = time;
    find(".slider").setAttribute("aria-valuetext", this.clockAt(time));
    if (!isTyped) find(".clock").value = this.clockAt(time);
    const [, text = "", remedy = ""] = latestRow(drive.moments, time) ?? [];
    const stop = latestRow(drive.stops, time), command = latestRow(drive.commands, time);
    find(".status").textContent = `${this.clockAt(time)} ${text}`;
    find(".remedy").textContent = remedy;
    find(".last-stop").textContent = stop ? `Last stop, at ${this.clockAt(stop[0])}: ${stop[2]}.` : "";
    const [given, name, isTaken, why] = command ?? [];
    const answer = { true: ", taken", false: `, refused (${why?.replaceAll("_", " ")})` }[isTaken] ?? "";
    find(".command").textContent = command ? `Last command, at ${this.clockAt(given)}: ${name}${answer}.` : "";
    for (const update of this.meters) update(time);
    this.scene.draw(time);
  }
}

const sections = document.querySelectorAll(".drive");
for (const section of sections) {
  section.addEventListener("toggle", () => { section.player ??= new Player(section); });
  section.open = sections.length === 1;
}
