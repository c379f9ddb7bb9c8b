// Plays a run on its map. What is drawn at a time is worked out afresh from the stretches, so any
// moment can be jumped to; only the gliding between places has a memory.
"use strict";

function showFlow({ unit, seconds, clock, from, to, nodes, names, agents, stretches, states }) {
  const HOLD = 3;
  // The most agents drawn in a line, in a stop's units, at home and on the way. The rest are a count.
  const [IN_LINE, SLOTS, AT_HOME, ON_THE_WAY] = [6, 10, 9, 150];
  const [PITCH, GLIDE_MS, WHOLE_S] = [15.8, 450, 60];
  const wall = clock && wallClock(clock);
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const element = (id) => document.getElementById(id);
  const numerals = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 9 });
  const number = (value) => numerals.format(Math.abs(value) < 1000 ? +value.toPrecision(3) : Math.round(value));
  const decimals = Math.max(0, Math.min(9, 3 - Math.floor(Math.log10(to - from))));
  const moment = (time) => (wall ? wall.text(time, to - from) : `${time.toLocaleString("en-GB", { minimumFractionDigits: decimals, maximumFractionDigits: decimals })} ${unit}`);

  const people = agents.map(([home, rest, id, born, ended, exit]) => ({ home, rest, id, born, ended, exit, spells: [] }));
  const spells = stretches
    .map(([start, end, activity, ending, agent, node, amount]) =>
      ({ start, end: end ?? Infinity, activity, ending, person: people[agent], node, amount }))
    .sort((a, b) => a.start - b.start || a.end - b.end);
  spells.forEach((spell) => spell.person.spells.push(spell));
  const changes = nodes.map(() => []);
  states.forEach((state) => changes[state[1]].push(state));
  const units = changes.map((own) => own.reduce((most, state) => Math.max(most, state[2] ?? 0), 0));

  function stateAt(node, time) {
    let [low, high] = [0, changes[node].length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (changes[node][middle][0] <= time) low = middle + 1;
      else high = middle;
    }
    const [, , capacity = null, broken = 0, resting = 0, level = nodes[node].level] = changes[node][low - 1] ?? [];
    return { capacity, broken, resting, level };
  }

  function add(parent, tag, attributes = {}) {
    const child = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
    Object.entries(attributes).forEach(([name, value]) => child.setAttribute(name, value));
    return child;
  }
  const write = (label, text) => label.textContent !== text && (label.textContent = text);
  const set = (shape, name, value) => shape.getAttribute(name) !== `${value}` && shape.setAttribute(name, value);

  function prepare(svg) {
    const boxes = [...svg.querySelectorAll(".node")].map((shape, node) => {
      const { e: x, f: y } = shape.transform.baseVal[0].matrix;
      const [width, height] = ["width", "height"].map((side) => +shape.firstChild.getAttribute(side));
      const [live, is] = [shape.querySelector(".live"), (role) => shape.classList.contains(role)];
      const box = { shape, live, x, y, width, height, slots: [], isStop: is("stop"), isStock: is("stock"), isHome: is("home") };
      if (box.isStop) {
        box.waiting = add(live, "text", { x: 11, y: 74, class: "waiting" });
        box.using = add(live, "text", { x: width - 11, y: 97, "text-anchor": "end", class: "using" });
      } else if (box.isHome) {
        box.doing = add(live, "text", { x: 11, y: 37, class: "doing" });
      }
      return box;
    });
    const routes = new Map([...svg.querySelectorAll(".arrow:not(.items)")].flatMap(({ dataset, classList }) => {
      const points = dataset.points.split(" ").map((point) => point.split(",").map(Number));
      const back = classList.contains("use") ? [[`${dataset.to} ${dataset.from}`, [...points].reverse()]] : [];
      return [[`${dataset.from} ${dataset.to}`, points], ...back];
    }));
    const layer = svg.querySelector(".agents");
    return { svg, boxes, routes, layer, ties: add(layer, "path", { class: "tie" }), tokens: new Map() };
  }

  function along(points, share) {
    const lengths = points.slice(1).map(([x, y], at) => Math.hypot(x - points[at][0], y - points[at][1]));
    let left = share * lengths.reduce((sum, length) => sum + length, 0);
    for (const [at, length] of lengths.entries()) {
      if (left < length) return points[at].map((start, axis) => start + ((points[at + 1][axis] - start) * left) / length);
      left -= length;
    }
    return points.at(-1);
  }

  const maps = [...document.querySelectorAll("#flow svg.map")].map(prepare);
  let map, time, speed, isPlaying, frame, lastFrame;
  const centre = (node) => [map.boxes[node].x + map.boxes[node].width / 2, map.boxes[node].y + map.boxes[node].height / 2];
  const route = (one, other) => map.routes.get(`${one} ${other}`) ?? [];

  // Who is at each node now, and where each of them is to be drawn.
  function arrange() {
    const [here, spots] = [nodes.map(() => ({ line: [], holders: [], idle: [] })), []];
    const busy = new Map();
    for (const spell of spells) {
      if (spell.start > time) break;
      if (spell.end <= time) continue;
      if (!busy.has(spell.person)) busy.set(spell.person, []);
      busy.get(spell.person).push(spell);
      if (spell.node >= 0) here[spell.node][spell.activity === HOLD ? "holders" : "line"].push(spell);
    }
    let travelling = 0;
    for (const person of people) {
      const [own, home] = [busy.get(person) ?? [], map.boxes[person.home]];
      if (!home || person.born > time || (person.ended ?? Infinity) <= time) continue;
      if (home.isHome) here[person.home].idle.push({ person, own });
      else if (!own.some(({ node }) => node >= 0) && travelling++ < ON_THE_WAY) spots.push(onTheWay(person, own.some(({ activity }) => activity !== HOLD)));
    }
    map.boxes.forEach((box, node) => {
      if (box.isStop) arrangeStop(box, node, here[node], spots);
      if (box.isHome) arrangeHome(box, node, here[node].idle, spots);
    });
    return spots;
  }

  function onTheWay(person, isWaiting) {
    const visits = person.spells.filter(({ node }) => node >= 0);
    const [last, next] = [visits.findLast(({ end }) => end <= time), visits.find(({ start }) => start > time)];
    const [node, goal] = [last?.node ?? person.home, next?.node ?? person.exit];
    const [left, end] = [last?.end ?? person.born, next?.start ?? person.ended ?? Infinity];
    // One who is carried stands until a vehicle or a belt takes it.
    const ride = person.spells.find((it) => it.node < 0 && it.activity === HOLD && it.end > left && it.start < end);
    const start = Math.max(left, ride?.start ?? left);
    const { x, y, width, height } = map.boxes[node];
    const points = route(node, goal);
    const at = points.length > 1 ? along(points, Math.max(0, time - start) / (end - start)) : [x + width - 14 - (person.id % 6) * 9, y + height + 9];
    return { person, node: -1, at, isWaiting };
  }

  function arrangeStop(box, node, { line, holders }, spots) {
    const { capacity, broken, resting, level } = stateAt(node, time);
    const used = holders.reduce((sum, { amount }) => sum + amount, 0);
    write(box.waiting, line.length > 0 ? `${number(line.length)} waiting` : "");
    line.slice(0, line.length > 99 ? IN_LINE - 1 : IN_LINE).forEach(({ person }, place) =>
      spots.push({ person, node, at: [box.x + box.width - 18 - place * (PITCH - 1), box.y + 70], isWaiting: true }));
    Object.assign(box.shape.dataset, { waiting: line.length, using: used, ...(box.isStock && { level }) });
    if (box.isStock) return write(box.using, `holds ${number(level)}`);

    const total = Math.max(units[node], used + broken + resting);
    const shown = total > SLOTS ? 3 : total;
    const out = [broken && `${broken} broken`, resting && `${resting} on a break`].filter(Boolean).join(", ");
    write(box.using, total > SLOTS ? `${number(used)}${capacity === null ? "" : ` of ${number(capacity)}`}${out ? `, ${out}` : " in use"}` : "");
    while (box.slots.length < shown) {
      const slot = add(box.live, "g", { transform: `translate(${11 + box.slots.length * PITCH},85)` });
      add(slot, "rect", { width: 14.4, height: 14.4, rx: 3 });
      add(slot, "text", { x: 7.2, y: 11.4 });
      box.slots.push(slot);
    }
    // Each holder keeps its slot for as long as it can.
    const seats = (box.seats ?? []).slice(0, shown).map((spell) => (holders.includes(spell) ? spell : null));
    for (const spell of holders.slice(0, SLOTS)) {
      for (let lacking = spell.amount - seats.filter((it) => it === spell).length; lacking > 0; lacking--) {
        const free = seats.includes(null) ? seats.indexOf(null) : seats.length;
        if (free >= shown) break;
        seats[free] = spell;
      }
    }
    box.seats = seats;
    const open = Math.max(0, Math.min(capacity ?? total, total) - used - broken - resting);
    const rest = total > SLOTS ? Array(shown).fill(capacity === 0 ? "off" : "free")
      : [["free", open], ["resting", resting], ["broken", broken]].flatMap(([state, count]) => Array(count).fill(state));
    box.slots.forEach((slot, place) => {
      const state = place >= shown ? "gone" : seats[place] ? "held" : (rest.shift() ?? "off");
      set(slot, "class", `slot ${state}`);
      write(slot.lastChild, { broken: "×", resting: "‖" }[state] ?? "");
      if (seats[place]) spots.push({ person: seats[place].person, node, at: [box.x + 18.2 + place * PITCH, box.y + 92.2] });
    });
  }

  function arrangeHome(box, node, residents, spots) {
    const idle = residents.filter(({ own }) => own.every((spell) => spell.node < 0));
    idle.slice(0, AT_HOME).forEach(({ person, own }, place) =>
      spots.push({ person, node, at: [box.x + 17 + place * (PITCH - 1), box.y + 50], isWaiting: own.length > 0 }));
    const count = (test) => residents.filter(({ own }) => own.some(test)).length;
    const [waiting, using] = [count(({ activity }) => activity !== HOLD), count(({ activity }) => activity === HOLD)];
    const text = residents.length === 1 ? (waiting ? "waiting" : using ? "being served" : "")
      : [using && `${number(using)} served`, waiting && `${number(waiting)} waiting`].filter(Boolean).join(", ");
    const held = residents.length === 1 && !waiting && using ? residents[0].own.map(({ node }) => nodes[node].label) : [];
    write(box.doing, held.length > 0 ? `has ${held.join(", ")}`.replace(/^(.{20}).{2,}/su, "$1…") : text);
    set(box.shape, "data-state", residents.length > 1 ? "" : waiting ? "waiting" : using ? "using" : "");
  }

  function makeToken(person) {
    const { colour = "#566272", icon } = nodes[person.home] ?? {};
    const shape = add(map.layer, "g", { color: colour, tabindex: 0, role: "img" });
    add(shape, "circle", { r: 6 });
    if (icon) add(shape, "text", { y: 3.3 }).textContent = icon;
    const tell = () => {
      const { left, top } = shape.getBoundingClientRect();
      shape.setAttribute("aria-label", story(person));
      tip.show(story(person), { clientX: left, clientY: top });
    };
    ["pointerenter", "pointerdown", "focus"].forEach((type) => shape.addEventListener(type, tell));
    shape.addEventListener("blur", () => tip.hide());
    shape.addEventListener("pointerleave", (event) => event.pointerType === "touch" || tip.hide());
    return { shape, person };
  }

  function story({ home, rest, id, born, ended, exit, spells }) {
    const past = spells.filter(({ start }) => start <= time);
    const line = ({ start, end, activity, ending, node }) => {
      const [place, isOver] = [node >= 0 ? nodes[node].label : names[-1 - node], end <= time];
      const verb = activity === HOLD ? (isOver ? "had" : "has had") : isOver ? "waited for" : "has waited for";
      const close = isOver ? ["", ", then gave up", ", then was evicted"][ending] : " so far";
      return `${moment(start)}  ${verb} ${place}, ${number(Math.min(end, time) - start)} ${unit}${close}`;
    };
    const future = ended === null ? [] : [`${moment(ended)}  will end${exit === null ? "" : `: ${nodes[exit].label}`}`];
    const name = `${nodes[home]?.label ?? "agent"}${rest || ` #${id}`}`;
    return [name, `${moment(born)}  came`, ...(past.length > 8 ? ["…"] : []), ...past.slice(-8).map(line), ...future].join("\n");
  }

  function draw(now) {
    const glides = isPlaying && !calm.matches;
    const [spots, kept, counts, first, ties] = [arrange(), new Set(), new Map(), new Map(), []];
    for (const { person, node, at, isWaiting } of spots) {
      counts.set(person, (counts.get(person) ?? 0) + 1);
      const key = `${person.id} ${counts.get(person)}`;
      const token = map.tokens.get(key) ?? makeToken(person);
      if (!map.tokens.has(key) && glides && person.home !== null) {
        const cameFrom = person.spells.findLast((it) => it.end <= time && it.node >= 0)?.node ?? person.home;
        Object.assign(token, { node: cameFrom, at: cameFrom === node ? at : centre(cameFrom) });
      }
      if (glides && token.at && node >= 0 && (token.node !== node || (!token.path && `${token.at}` !== `${at}`))) {
        Object.assign(token, { path: [token.at, ...(token.node === node ? [] : route(token.node, node))], since: now });
      }
      const share = glides && token.path ? (now - token.since) / (token.path.length > 1 ? GLIDE_MS : GLIDE_MS / 3) : 1;
      Object.assign(token, { node, isWaiting, at: share < 1 ? along([...token.path, at], share) : at, path: share < 1 ? token.path : null });
      set(token.shape, "class", isWaiting ? "agent queued" : "agent");
      set(token.shape, "transform", `translate(${token.at.map((it) => it.toFixed(1))})`);
      const other = first.get(person);
      if (other && other.node !== node && other.isWaiting !== isWaiting) ties.push(`M${other.at}L${token.at}`);
      first.set(person, other ?? token);
      map.tokens.set(key, token);
      kept.add(key);
    }
    for (const [key, token] of map.tokens) {
      const { exit, ended } = token.person;
      if (kept.has(key)) continue;
      if (glides && exit !== null && ended <= time && token.node !== exit) {
        Object.assign(token, { path: [token.at, ...route(token.node, exit), centre(exit)], node: exit, since: now });
      }
      if (glides && token.node === exit && now - token.since < GLIDE_MS) {
        set(token.shape, "transform", `translate(${along(token.path, (now - token.since) / GLIDE_MS)})`);
      } else {
        token.shape.remove();
        map.tokens.delete(key);
      }
    }
    set(map.ties, "d", ties.join(""));
    write(element("clock"), moment(time));
    element("scrub").value = ((time - from) / (to - from)) * 1000;
    set(element("scrub"), "aria-valuetext", moment(time));
    element("flow").dataset.time = time;
    dispatchEvent(new CustomEvent("playhead", { detail: time }));
  }

  // The window leaves out its last instant.
  const seek = (goal) => (time = Math.max(from, Math.min(goal, to - (to - from) * 1e-9)));

  function play(wanted) {
    isPlaying = wanted;
    element("play").textContent = isPlaying ? "Pause" : "Play";
    cancelAnimationFrame(frame);
    if (!isPlaying) return draw(0);
    if (to - time < (to - from) * 1e-6) seek(from);
    lastFrame = performance.now();
    frame = requestAnimationFrame(function advance(now) {
      // Those who ask for less motion get a still picture each second.
      if (now - lastFrame >= (calm.matches ? 1000 : 0)) {
        const goal = time + (speed * Math.min(now - lastFrame, calm.matches ? 1000 : 100)) / 1000;
        lastFrame = now;
        if (seek(goal) < goal) return play(false);
        draw(now);
      }
      frame = requestAnimationFrame(advance);
    });
  }

  // At the usual speed, a typical service takes about a second.
  const holds = spells.filter(({ activity, end }) => activity === HOLD && end < Infinity).map(({ start, end }) => end - start).sort((a, b) => a - b);
  const usual = Math.min((to - from) / (WHOLE_S / 6), Math.max(holds[holds.length >> 1] ?? 0, (to - from) / (WHOLE_S * 30)));
  const lengths = [["ms", 1e-3], ["s", 1], ["min", 60], ["h", 3600], ["d", 86400]];
  const choices = lengths.flatMap(([name, size], at) => [1, 2, 5, 10, 30, 100, 300]
    .filter((count) => count * size < (lengths[at + 1]?.[1] ?? Infinity)).map((count) => [`${count} ${name}`, (count * size) / seconds]));
  const near = choices.filter(([, rate]) => rate > usual / 40 && rate < usual * 40);
  for (const [text, rate] of near.length > 0 ? near : [0.1, 1, 10].map((it) => [`${number(it * usual)} ${unit}`, it * usual])) {
    element("speed").add(new Option(`${text} a second`, rate, false, rate <= usual * 1.5));
  }
  element("speed").onchange = () => (speed = +element("speed").value);
  element("speed").onchange();
  element("play").onclick = () => play(!isPlaying);
  element("scrub").oninput = ({ target }) => {
    seek(from + (target.value / 1000) * (to - from));
    play(false);
  };
  element("scrub").onkeydown = (event) => {
    const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!steps && event.key !== " ") return;
    event.preventDefault();
    seek(time + (steps ?? 0) * speed);
    play(!steps && !isPlaying);
  };
  const choose = () => {
    map = maps.find(({ svg }) => getComputedStyle(svg).display !== "none") ?? maps[0];
    play(isPlaying);
  };
  addEventListener("resize", choose);
  document.querySelector("#flow .player").hidden = false;
  element("flow").classList.add("is-live");
  /**
   * The parts of a spell for which its stop is on shift. A line is at its longest at night, when nothing moves.
   * @param {{start: number, end: number, node: number}} spell
   * @returns {number[][]}
   */
  const onShift = ({ start, end, node }) => (hours[node] ?? [[start, end]])
    .map(([opens, closes]) => [Math.max(start, opens), Math.min(end, closes)]).filter(([first, last]) => first < last);
  const hours = changes.map((own) => {
    const turns = own.filter((state, at) => (state[2] === 0) !== (own[at - 1]?.[2] === 0)).map(([since]) => since);
    return [-Infinity, ...turns].flatMap((opens, at) => (at % 2 ? [] : [[opens, turns[at] ?? Infinity]]));
  });
  seek(busiestMoment(spells.filter(({ activity, node }) => activity !== HOLD && node >= 0).flatMap(onShift), from, to)
    ?? busiestMoment(spells.flatMap(onShift), from, to) ?? from);
  choose();
}

addEventListener("DOMContentLoaded", () => showFlow(JSON.parse(document.getElementById("flow-data").textContent).flow));
