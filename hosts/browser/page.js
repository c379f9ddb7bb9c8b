import { Host } from "./host.js";

const WASM = "target/wasm32-unknown-unknown/release/philosophers.wasm";
const STORAGE_KEY = "meanwhile-dining";

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
const find = (selector, within = document) =>
  /** @type {HTMLElement} */ (within.querySelector(selector));

const speed = /** @type {HTMLInputElement} */ (find("#speed"));
const places = Array.from({ length: 5 }, (_, seat) => {
  const template = /** @type {HTMLTemplateElement} */ (find("#place"));
  const place = find(".place", document.importNode(template.content, true));
  place.style.setProperty("--seat", String(seat));
  return find("#room").appendChild(place);
});

// Replacing text that has not changed would disturb selections and screen readers.
/** @type {(element: HTMLElement, text: string) => void} */
const write = (element, text) => {
  if (element.textContent !== text) element.textContent = text;
};

/** @param {string} text */
function say(text, isError = false) {
  find("#message").textContent = text;
  find("#message").classList.toggle("error", isError);
}

/**
 * Wraps `action`, so that the page shows any error that it throws.
 * @param {() => unknown} action
 */
const guarded = (action) => async () => {
  try {
    await action();
  } catch (error) {
    say(`Error: ${error instanceof Error ? error.message : error}`, true);
  }
};

/** @param {import("./host.js").View} view */
function draw({ minutes, philosophers }) {
  write(find("#day"), `Day ${Math.floor(minutes / 1440) + 1}`);
  write(find("#time"), new Date(minutes * 60_000).toISOString().slice(11, 16));
  philosophers.forEach(({ name, state, meals }, seat) => {
    const place = places[seat];
    place.dataset.state = state;
    write(find(".name", place), name);
    write(find(".state", place), state);
    write(find(".meals", place), meals === "1" ? "1 meal" : `${meals} meals`);
    // A place's fork lies between it and the place before.
    const isLent = philosophers.at(seat - 1)?.state === "eating";
    place.dataset.fork = state === "eating" ? "held" : isLent ? "lent" : "free";
  });
}

const moment = () => `${find("#day").textContent}, ${find("#time").textContent}`;

async function main() {
  const response = await fetch(WASM);
  if (!response.ok) throw new Error(`cannot load ${WASM}. Build it as README.md shows`);
  const module = await WebAssembly.compile(await response.arrayBuffer());
  let host = new Host(module);
  let isPaused = false;

  function pace() {
    draw(host.send({ speed: isPaused ? 0 : speed.valueAsNumber * 60 }));
    write(find("#rate"), `${speed.value} min/s`);
    write(find("#pause"), isPaused ? "Resume" : "Pause");
  }

  const frame = guarded(() => {
    draw(host.send("frame"));
    requestAnimationFrame(frame);
  });

  speed.oninput = guarded(pace);
  find("#pause").onclick = guarded(() => {
    isPaused = !isPaused;
    pace();
  });
  places.forEach((place, seat) => {
    find("button", place).onclick = guarded(() => draw(host.send({ wake: seat })));
  });
  find("#save").onclick = guarded(() => {
    localStorage.setItem(STORAGE_KEY, host.save());
    draw(host.send("frame"));
    say(`Saved at ${moment()}.`);
  });
  find("#restore").onclick = guarded(() => {
    const saved = localStorage.getItem(STORAGE_KEY);
    if (saved === null) return say("Nothing has been saved yet.");
    // A panic ruins its instance. So the replay gets a new one, and the run is safe if it fails.
    const restored = new Host(module);
    restored.send({ restore: saved });
    host = restored;
    pace();
    say(`Restored to ${moment()}.`);
  });

  pace();
  frame();
}

guarded(main)();
