// The timeline's track: a ruler, the take, and keys that can be dragged or nudged.

import { element, one } from "../dom.js";

const LEAST_SPAN = 5;
const TICKS = [0.5, 1, 2, 5, 10, 30, 60, 300, 600, 1800];
const MOST_TICKS = 14;
const MOST_KEYS = 400; // More would overlap, and could not be told apart.
const NUDGES = { ArrowLeft: -0.1, ArrowRight: 0.1 };
const DRAG_PIXELS = 4;

export const snapped = (time) => Math.max(Math.round(time * 100) / 100, 0);

export class Track {
  span = 0;
  #timeline = null;
  #actions;
  #focused = null;

  /** `actions` are to `seek` a time, and to `move` a key to another, or with none, to remove it, which tells whether it could. */
  constructor(actions) {
    this.#actions = actions;
    const scrub = one("#scrub");
    scrub.oninput = () => actions.seek(scrub.valueAsNumber);
    scrub.onkeydown = (event) => {
      if (!(event.key in NUDGES) || event.shiftKey) return;
      event.preventDefault();
      actions.seek(snapped(scrub.valueAsNumber + NUDGES[event.key]));
    };
  }

  show(timeline, time) {
    const span = Math.max(Math.ceil(1.1 * timeline.duration + 0.5), Math.ceil(time), LEAST_SPAN);
    if (timeline !== this.#timeline || span !== this.span) {
      [this.#timeline, this.span] = [timeline, span];
      this.#draw(timeline);
    }
    one("#scrub").value = time;
    for (const button of one("#keys").children) button.ariaCurrent = String(Number(button.value) === time);
  }

  #draw({ keys, take, takeName, sound }) {
    const step = TICKS.find((each) => this.span / each <= MOST_TICKS);
    const ticks = Array.from({ length: Math.ceil(this.span / step) }, (_, count) => count * step);
    one("#ruler").replaceChildren(...ticks.map((time) => this.#at(time, element("span", {}, `${time} s`))));
    one("#scrub").max = this.span;
    Object.assign(one("#take"), { hidden: take === null, textContent: sound ? `${takeName} (with sound)` : takeName });
    one("#take").style.width = `${(100 * take) / this.span}%`;
    const every = Math.ceil(keys.length / MOST_KEYS);
    const buttons = this.#showKeys(keys.filter((_, index) => index % every === 0).map(({ time }) => time));
    buttons.find((button) => Number(button.value) === this.#focused)?.focus();
    this.#focused = null;
  }

  /** A key that stays keeps its button, or a press that is under way on it would be lost. */
  #showKeys(times) {
    const row = one("#keys");
    const held = new Map([...row.children].map((button) => [Number(button.value), button]));
    for (const [time, button] of held) if (!times.includes(time)) button.remove();
    return times.map((time, index) => {
      const button = this.#at(time, held.get(time) ?? this.#key(time));
      if (row.children[index] !== button) row.insertBefore(button, row.children[index] ?? null);
      return button;
    });
  }

  #at(time, placed) {
    placed.style.left = `${(100 * time) / this.span}%`;
    return placed;
  }

  #key(time) {
    const { seek, move } = this.#actions;
    const button = element("button", { value: time, ariaLabel: `Key at ${time} s` });
    let [grabbed, to] = [0, null];
    button.onpointerdown = ({ pointerId, clientX }) => {
      [grabbed, to] = [clientX, null];
      button.setPointerCapture(pointerId);
    };
    button.onpointermove = ({ pointerId, clientX }) => {
      if (!button.hasPointerCapture(pointerId) || (to === null && Math.abs(clientX - grabbed) < DRAG_PIXELS)) return;
      to = Math.min(snapped(time + (this.span * (clientX - grabbed)) / one("#keys").clientWidth), this.span);
      this.#at(to, button);
    };
    button.onpointerup = () => to !== null && (move(time, to) || this.#at(time, button));
    button.onclick = () => to === null && seek(time);
    button.onkeydown = ({ key }) => {
      const next = snapped(time + NUDGES[key]);
      if (key in NUDGES && move(time, next)) this.#focused = next;
      if (key === "Delete" || key === "Backspace") move(time);
    };
    return button;
  }
}
