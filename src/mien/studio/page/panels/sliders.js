// The emotion presets, and a searchable slider for every channel.

import { all, element, fillTrack, one, titled } from "../dom.js";
import { gestureOn } from "../gestures.js";

const OPEN_GROUPS = 2;
const SLIDE_PIXELS = 10;
const KEPT_BY_PRESETS = /^(gaze|head)\.|^(wrinkles|tears)$/;

const squeezed = (text) => text.toLowerCase().replaceAll(/[\s._,-]/g, "");

class Slider {
  #shown = null;
  /** A finger that has not yet shown whether it slides or scrolls, and the `value` under it. */
  #finger = null;

  constructor({ name, label, words, range: [min, max], angle }, group, set) {
    const step = angle ? 1 : 0.01;
    const most = angle ? 180 : 10;
    const ariaLabel = label.toLowerCase() === name.toLowerCase() ? name : `${label} (${name})`;
    this.range = element("input", { type: "range", min, max, step, name, ariaLabel });
    this.number = element("input", { type: "number", min: -most, max: most, step: "any", tabIndex: -1, ariaLabel: `Value of ${name}` });
    this.row = element("div", { className: "slider" }, element("span", { title: name }, label), this.range, this.number);
    Object.assign(this, { name, angle, words: squeezed(`${name} ${label} ${words} ${group}`) });
    this.#follow((value) => set(name, value));
    this.range.ondblclick = () => set(name, 0);
    this.number.onchange = () => {
      this.#shown = null;
      set(name, Math.min(Math.max(this.number.valueAsNumber || 0, -most), most));
    };
  }

  /** A finger moves the slider only once it has gone sideways, or has tapped. */
  #follow(set) {
    const { range } = this;
    const accept = () => {
      const value = this.#finger?.value;
      this.#finger = null;
      if (value !== undefined) set(value);
    };
    range.oninput = () => {
      if (!this.#finger) return set(range.valueAsNumber);
      this.#finger.value = range.valueAsNumber;
      range.value = this.#shown;
    };
    range.onpointerdown = ({ pointerType, clientX, clientY }) => (this.#finger = pointerType === "touch" ? { clientX, clientY } : null);
    range.onpointermove = (event) => {
      if (!this.#finger) return;
      const [across, down] = ["clientX", "clientY"].map((axis) => Math.abs(event[axis] - this.#finger[axis]));
      if (across > Math.max(down, SLIDE_PIXELS)) accept();
    };
    range.onpointerup = accept; // A scroll cancels the pointer instead, while its touch goes on.
    for (const type of ["touchend", "touchcancel"]) range.addEventListener(type, () => (this.#finger = null));
  }

  show(value) {
    if (value === this.#shown) return;
    this.#shown = this.range.value = value;
    this.number.value = value.toFixed(this.angle ? 0 : 2);
    this.row.classList.toggle("set", value !== 0);
    fillTrack(this.range);
  }
}

function groupOf({ title, sliders: entries }, index, set) {
  const sliders = entries.map((entry) => new Slider(entry, title, set));
  const count = element("small");
  const rows = element("div", {}, ...sliders.map((slider) => slider.row));
  const details = element("details", { open: index < OPEN_GROUPS }, element("summary", {}, title, count), rows);
  return { sliders, count, details, wasOpen: null };
}

function filter(groups, query) {
  const words = query.split(/\s+/).map(squeezed).filter(Boolean);
  for (const group of groups) {
    const { sliders, details } = group;
    for (const slider of sliders) slider.row.hidden = !words.every((word) => slider.words.includes(word));
    details.hidden = sliders.every((slider) => slider.row.hidden);
    const wasOpen = group.wasOpen ?? details.open;
    [details.open, group.wasOpen] = words.length ? [true, wasOpen] : [wasOpen, null];
  }
  one("#no-match").hidden = groups.some((group) => !group.details.hidden);
}

export function offerSliders({ hello, link, posing }) {
  let groups = [];
  const set = (name, value) => posing.slide(new Map(posing.pose).set(name, value), gestureOn(name));

  function show() {
    for (const { sliders, count } of groups) {
      for (const slider of sliders) slider.show(posing.pose.get(slider.name) ?? 0);
      count.textContent = sliders.filter((slider) => posing.pose.has(slider.name)).length || "";
    }
    const face = [...posing.pose.keys()].filter((name) => !KEPT_BY_PRESETS.test(name));
    for (const button of all("#presets button")) button.ariaPressed = String(face.join() === button.value);
  }

  for (const value of ["", ...hello.presets]) {
    const kept = () => [...posing.pose].filter(([name]) => KEPT_BY_PRESETS.test(name));
    const onclick = () => posing.slide([...kept(), [value, 1]]);
    one("#presets").append(element("button", { value, onclick }, titled(value || "neutral")));
  }
  link.on("head", (head) => {
    groups = head.groups.map((group, index) => groupOf(group, index, set));
    one("#groups").replaceChildren(...groups.map((group) => group.details));
    filter(groups, one("#search").value);
    show();
  });
  posing.addEventListener("change", show);
  one("#search").oninput = ({ target }) => filter(groups, target.value);
  one("#reset").onclick = () => posing.slide([]);
}
