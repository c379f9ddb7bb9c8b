// Details under the pointer. Names are only ever set as text.
"use strict";

const tip = {
  box: document.getElementById("tip"),
  show(text, { clientX, clientY }) {
    this.box.textContent = text;
    this.box.hidden = false;
    const { width, height } = this.box.getBoundingClientRect();
    const room = document.documentElement.clientWidth - width - 6;
    const above = clientY - height - 14;
    this.box.style.left = `${Math.max(6, Math.min(clientX + 12, room))}px`;
    this.box.style.top = `${above < 6 ? clientY + 20 : above}px`;
  },
  hide() {
    this.box.hidden = true;
  },
};
addEventListener("scroll", () => tip.hide(), { passive: true });

for (const chart of document.querySelectorAll(".chart")) {
  const areas = JSON.parse(chart.dataset.tips);
  const spot = Object.assign(document.createElement("div"), { className: "spot", hidden: true });
  chart.append(spot);
  if (chart.dataset.time) {
    const [from, to, left, top, right, bottom] = JSON.parse(chart.dataset.time);
    const { width, height } = chart.querySelector("svg").viewBox.baseVal;
    const line = chart.appendChild(Object.assign(document.createElement("div"), { className: "playhead", hidden: true }));
    Object.assign(line.style, { top: `${(100 * top) / height}%`, height: `${(100 * (bottom - top)) / height}%` });
    addEventListener("playhead", ({ detail: time }) => {
      line.hidden = false;
      line.style.left = `${(100 * (left + ((right - left) * (time - from)) / (to - from))) / width}%`;
    });
  }
  const leave = () => {
    spot.hidden = true;
    tip.hide();
  };
  const point = (event) => {
    const frame = chart.getBoundingClientRect();
    const scale = frame.width / chart.querySelector("svg").viewBox.baseVal.width;
    const [x, y] = [(event.clientX - frame.left) / scale, (event.clientY - frame.top) / scale];
    const area = areas.find(([left, top, right, bottom]) => left <= x && x <= right && top <= y && y <= bottom);
    if (!area) return leave();
    const [left, top, right, bottom] = area.slice(0, 4).map((edge) => edge * scale);
    spot.style.cssText = `left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px`;
    spot.hidden = false;
    tip.show(area[4], event);
  };
  chart.addEventListener("pointermove", point);
  chart.addEventListener("pointerdown", point);
  // A finger leaves as soon as it lifts, and its tip should stay to be read.
  chart.addEventListener("pointerleave", (event) => event.pointerType === "touch" || leave());
  addEventListener("pointerdown", () => (spot.hidden = true), true);
}
