// Draws the lanes that the page's data lays out, and lets the reader move about in them.
"use strict";

function showTimeline({ unit, warm_up: warmUp, clock, excerpts }) {
  const wall = clock && wallClock(clock);
  const [PAUSE, LISTEN, QUEUE, HOLD, OUTAGE] = [0, 1, 2, 3, 4];
  const ENDINGS = ["", ", then gave up", ", then was evicted", ", and still going on"];
  const [AXIS, HEADING, PADDING] = [24, 26, 4];
  // Bars to a pixel of the busiest row, beyond which the first view is zoomed in.
  const LEGIBLE = 1 / 12;
  const PRINT_WIDTH = 820;
  // Some phones leave a larger canvas blank.
  const MOST_PIXELS = 16e6;

  const element = (id) => document.getElementById(id);
  const canvas = document.querySelector("#timeline canvas");
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  const colour = (name) => style.getPropertyValue(`--${name}`);
  const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
  const number = (value, decimals) =>
    value.toLocaleString("en-GB", { maximumFractionDigits: clamp(decimals, 0, 9) });
  const decimalsFor = (span) => -Math.floor(Math.log10(span));

  let excerpt, from, to, width, height, left, rows, lanes, headings, pointedAt, laidOut;
  // Where each finger, or the mouse while it is pressed, last was.
  const pointers = new Map();
  const playhead = Object.assign(document.createElement("div"), { className: "playhead", hidden: true });
  let playTime;
  const xOf = (time) => left + ((time - from) / (to - from)) * (width - left);
  const timeAt = (x) => from + ((x - left) / (width - left)) * (to - from);
  const font = (weight, size) => (pen.font = `${weight} ${size}px ${style.fontFamily}`);

  function layOut(newWidth = canvas.clientWidth) {
    [width, height, rows, lanes, headings] = [newWidth, AXIS, [], [], []];
    laidOut = `${from} ${to}`;
    for (const [heading, group] of [["AGENTS", excerpt.agents], ["RESOURCES", excerpt.resources]]) {
      const isInView = (indices) => indices.some((index) => excerpt.stretches[index][1] > from && excerpt.stretches[index][0] < to);
      const used = group.map(({ name, rows }) => ({ name, rows: rows.filter(isInView) })).filter(({ rows }) => rows.length > 0);
      if (used.length === 0) continue;
      headings.push({ heading, top: height });
      height += HEADING;
      for (const lane of used) {
        const pitch = lane.rows.length > 24 ? clamp(150 / lane.rows.length, 2, 6) : clamp(72 / lane.rows.length, 6, 18);
        const top = height;
        height += PADDING;
        for (const indices of lane.rows) {
          const bars = indices.map((index) => excerpt.stretches[index]);
          rows.push({ top: height, pitch, bars, isAgent: group === excerpt.agents });
          height += pitch;
        }
        height += PADDING;
        lanes.push({ name: lane.name, top });
      }
    }
    font(400, 12);
    left = Math.min(width * 0.3, 14 + Math.max(66, ...lanes.map(({ name }) => pen.measureText(name).width)));
    const sharpness = Math.min(Math.max(2, devicePixelRatio), Math.sqrt(MOST_PIXELS / (width * height)));
    [canvas.width, canvas.height] = [width * sharpness, height * sharpness];
    pen.scale(sharpness, sharpness);
  }

  function fitted(text, room) {
    const letters = [...text];
    while (letters.length > 1 && pen.measureText(text).width > room) {
      letters.pop();
      text = `${letters.join("")}…`;
    }
    return text;
  }

  function fill(paint, ...box) {
    pen.fillStyle = paint;
    pen.fillRect(...box);
  }

  function write(paint, text, x, y, align = "left") {
    Object.assign(pen, { fillStyle: paint, textAlign: align, textBaseline: "middle" });
    pen.fillText(text, x, y);
  }

  function drawAxis() {
    font(400, 11);
    const room = 28 + pen.measureText(number(to, decimalsFor(to - from) + 1)).width;
    const least = ((to - from) * Math.max(room, 56)) / (width - left);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    const isByClock = wall && (to - from) * clock.unit >= 2;
    const ticks = isByClock ? wall.ticks(from, to, ((to - from) * 76) / (width - left)) : [];
    for (let tick = Math.ceil(from / step); !isByClock && tick * step <= to; tick++) {
      ticks.push([tick * step, number(Math.abs(tick * step), decimalsFor(step))]);
    }
    for (const [time, text] of ticks) {
      const [x, half] = [xOf(time), pen.measureText(text).width / 2];
      fill("#e9edf1", x, AXIS, 1, height);
      write(colour("soft"), text, clamp(x, left + half - 4, width - half), AXIS / 2, "center");
    }
    write(colour("soft"), isByClock ? "Time" : `Time (${unit})`, 0, AXIS / 2);
    if (warmUp > from) {
      const end = Math.min(xOf(warmUp), width);
      fill("#47536218", left, AXIS, end - left, height);
      if (end - left > 56) write(colour("soft"), "warm-up", left + 6, AXIS + HEADING / 2);
    }
  }

  function drawRow({ top, pitch, bars, isAgent }) {
    const shown = bars.filter(([start, end]) => end > from && start < to);
    const holds = shown.filter((bar) => bar[2] === HOLD);
    const size = pitch - (pitch > 9 ? 2 : pitch / 6);
    font(500, 10);
    // Later layers cover earlier ones, so a wait shows even while something is held.
    for (const layer of [[PAUSE], [OUTAGE], [HOLD], [LISTEN, QUEUE]]) {
      for (const [start, end, activity, , name, id, subject] of shown.filter((bar) => layer.includes(bar[2]))) {
        const x = Math.max(left, xOf(start));
        const full = Math.min(width, xOf(end)) - x;
        const length = Math.max(0.75, full > 4 ? full - 0.75 : full);
        const overlaps = ([begins, ends]) => begins < end && ends > start;
        if (activity === PAUSE) {
          fill(colour("pause"), x, top + size * 0.375, length, Math.max(1.5, size / 4));
        } else if (activity === OUTAGE) {
          fill(colour("out"), x, top, length, size);
        } else if (activity !== HOLD && holds.length < 400 && holds.some(overlaps)) {
          fill(colour("wait"), x, top + size / 2, length, size / 2);
        } else {
          fill(colour(activity === HOLD ? "hold" : "wait"), x, top, length, size);
          if (size < 13 || length < 24) continue;
          const text = isAgent ? excerpt.names[subject] : agentName(name, id);
          const isAlone = !isAgent || shown.filter((bar) => bar[2] !== PAUSE && overlaps(bar)).length === 1;
          if (isAlone && pen.measureText(text).width + 8 < length) {
            write(activity === HOLD ? "#fff" : colour("ink"), text, x + 4, top + size / 2 + 0.5);
          }
        }
      }
    }
  }

  function agentName(name, id) {
    const text = excerpt.names[name];
    return excerpt.agents.some((lane) => lane.name === text && lane.rows.length === 1) ? text : `${text}#${id}`;
  }

  function movePlayhead() {
    playhead.hidden = !(from <= playTime && playTime <= to);
    playhead.style.left = `${(100 * xOf(playTime)) / width}%`;
  }

  function draw() {
    movePlayhead();
    pen.clearRect(0, 0, width, height);
    drawAxis();
    font(600, 10);
    headings.forEach(({ heading, top }) => write(colour("soft"), heading, 0, top + HEADING / 2 + 3));
    font(400, 12);
    for (const { name, top } of lanes) {
      fill("#edf0f3", 0, top - 1, width, 1);
      write(colour("ink"), fitted(name, left - 8), 0, top + 12);
    }
    rows.forEach(drawRow);
    if (pointedAt) {
      const { row, bar } = pointedAt;
      const [x, end] = [Math.max(left, xOf(bar[0])), Math.min(width, xOf(bar[1]))];
      pen.strokeStyle = colour("ink");
      pen.strokeRect(x, row.top - 0.5, end - x, row.pitch - 1);
    }
  }

  function view(start, span) {
    const whole = excerpt.to - excerpt.from;
    const least = Math.min(whole, Math.max(1e-8, excerpt.to * 1e-11));
    span = clamp(span, least, whole);
    from = clamp(start, excerpt.from, excerpt.to - span);
    to = from + span;
    const [first, last] = [from, to].map((time) => number(time, decimalsFor(span) + 2));
    element("view").textContent = wall
      ? `Showing ${wall.text(from, span)} to ${wall.text(to, span)}.`
      : `Showing ${first} to ${last} ${unit}.`;
    element("zoom-out").disabled = element("zoom-all").disabled = span === whole;
    element("zoom-in").disabled = span === least;
    pointedAt = null;
    tip.hide();
    // Lanes come and go with the view, but not under a finger.
    if (pointers.size === 0) layOut();
    draw();
  }

  function zoom(factor, time = (from + to) / 2) {
    view(time - (time - from) * factor, (to - from) * factor);
  }

  function choose(chosen) {
    excerpt = chosen;
    [...element("excerpts").children].forEach((button, index) =>
      button.setAttribute("aria-pressed", excerpts[index] === excerpt));
    element("lane-note").textContent = excerpt.note;
    [from, to] = [excerpt.from, excerpt.to];
    layOut();
    const busiest = Math.max(1, ...rows.map(({ bars }) => bars.length));
    const share = (LEGIBLE * (width - left)) / busiest;
    const span = (to - from) * (share < 0.5 ? share : 1);
    const measured = warmUp < to ? Math.max(from, warmUp) : from;
    const peak = busiestMoment(excerpt.stretches.filter((bar) => bar[2] === QUEUE), measured, to);
    view((excerpt.focus || (peak ?? measured + span * 0.4)) - span / 2, span);
  }

  function describe([start, end, activity, ending, , , subject, amount]) {
    const what = subject === null ? "" : `${amount === null ? "" : `${number(amount, 3)} of `}${excerpt.names[subject]}`;
    const action = activity === PAUSE ? `pauses${what && `, or waits for ${what}`}`
      : activity === OUTAGE ? `has ${what} out of service`
      : `${activity === HOLD ? "holds" : "waits for"} ${what}`;
    const [first, last, length] = [start, end, end - start].map((time) => number(time, decimalsFor(end - start) + 2));
    const when = wall ? `${wall.text(start, end - start)} to ${wall.text(end, end - start)}` : `${first} to ${last}`;
    return `${action}: ${when} (${length} ${unit})${ENDINGS[ending]}`;
  }

  function point(event) {
    const { offsetX: x, offsetY: y } = event;
    const row = x >= left && rows.find(({ top, pitch }) => top <= y && y < top + pitch);
    const within = (slack) => row.bars.filter(([start, end]) => xOf(start) - slack <= x && x < xOf(end) + slack);
    const bars = row ? ([0, 4].map(within).find((bars) => bars.length > 0) ?? []) : [];
    const [bar] = bars.sort((a, b) => b[2] - a[2]);
    if (pointedAt?.bar !== bar) {
      pointedAt = bar && { row, bar };
      draw();
    }
    if (!bar) return tip.hide();
    const doings = bars.filter((other) => other[5] === bar[5]).slice(0, 6).map(describe);
    tip.show([agentName(bar[4], bar[5]), ...doings].join("\n"), event);
  }

  canvas.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, event.offsetX);
    canvas.setPointerCapture(event.pointerId);
    point(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), event.offsetX];
    if (before === undefined) return point(event);
    if (Math.abs(now - before) < 2) return;
    const [, other] = [...pointers].find(([id]) => id !== event.pointerId) ?? [];
    if (other === undefined) view(from + timeAt(before) - timeAt(now), to - from);
    else zoom(Math.max(8, Math.abs(before - other)) / Math.max(8, Math.abs(now - other)), timeAt(other));
    pointers.set(event.pointerId, now);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, (event) => {
      pointers.delete(event.pointerId);
      if (`${from} ${to}` !== laidOut) zoom(1);
    });
  }
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || zoom(1));
  canvas.addEventListener("dblclick", (event) => zoom(0.4, timeAt(event.offsetX)));
  canvas.addEventListener("wheel", (event) => {
    // A plain turn of the wheel is left to scroll the page.
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), timeAt(event.offsetX));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) view(timeAt(left + event.deltaX), to - from);
    else return;
    event.preventDefault();
  }, { passive: false });
  canvas.addEventListener("keydown", ({ key }) => {
    const shift = { ArrowLeft: -0.2, ArrowRight: 0.2 }[key];
    const factor = { "+": 0.5, "=": 0.5, "-": 2 }[key];
    if (shift) view(from + shift * (to - from), to - from);
    if (factor) zoom(factor);
  });
  element("zoom-in").onclick = () => zoom(0.5);
  element("zoom-out").onclick = () => zoom(2);
  element("zoom-all").onclick = () => view(0, Infinity);
  for (const each of excerpts.length > 1 ? excerpts : []) {
    const button = Object.assign(document.createElement("button"), { textContent: each.label });
    button.onclick = () => choose(each);
    element("excerpts").append(button);
  }
  const redraw = (newWidth) => {
    layOut(newWidth);
    draw();
  };
  addEventListener("resize", () => redraw());
  addEventListener("beforeprint", () => redraw(PRINT_WIDTH));
  addEventListener("afterprint", () => redraw());
  addEventListener("playhead", ({ detail }) => {
    const hasMoved = detail !== playTime && playTime !== undefined;
    playTime = detail;
    const covers = ({ from, to }) => from <= playTime && playTime <= to;
    const [span, wanted] = [to - from, [excerpt, ...excerpts].find(covers)];
    if (hasMoved && wanted && !covers({ from, to })) {
      if (wanted !== excerpt) choose(wanted);
      view(playTime - span / 10, span);
    }
    movePlayhead();
  });
  canvas.after(playhead);
  choose(excerpts.find(({ label }) => label === "Longest wait") ?? excerpts[0]);
}

const timelineData = document.getElementById("timeline-data");
if (timelineData) showTimeline(JSON.parse(timelineData.textContent).timeline);
