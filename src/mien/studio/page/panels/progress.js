// The cards over the view: the stages of slow work, and what went wrong.

import { element, one } from "../dom.js";

const STOPPED = ["The studio has stopped", "Run mien studio again, and reload this page. If it is running, close another of its tabs."];
const BUSY = ["One thing at a time", "Wait for the work in hand, or cancel it."];

export class Progress {
  #work = one("#work");
  #stages = one("#work ol");
  #bar = one("#work progress");
  #problem = one("#problem");
  #failure = "";
  #stopped = false;
  /** Stops what the browser itself is doing for the work in hand. */
  aborter = new AbortController();

  constructor(link) {
    link.on("stage", ({ text }) => this.stage(text));
    link.on("count", ({ done, total }) => this.count(done / total));
    link.on("finished", ({ failure, refused }) => this.end(failure, refused ? "No head was found" : this.#failure));
    link.on("problem", ({ text }) => this.fail("That could not be done", text));
    link.on("closed", () => {
      this.#stopped = true;
      this.#showWork(false);
      this.fail(...STOPPED);
    });
    const report = (error) => error && this.fail("The page met an error", error.message ?? String(error));
    addEventListener("error", ({ error }) => report(error));
    addEventListener("unhandledrejection", ({ reason }) => report(reason));
    one("#cancel").onclick = () => {
      this.aborter.abort();
      link.send({ type: "cancel" });
    };
    one("#problem button").onclick = () => this.dismiss();
    // A message goes once its reader has moved on. This comes before the control's own handler, which may show another.
    const moveOn = () => this.#stopped || this.dismiss();
    for (const type of ["click", "input"]) addEventListener(type, ({ target }) => target.closest("button, input, select") && moveOn(), true);
    addEventListener("keydown", ({ key }) => ["Escape", " "].includes(key) && moveOn(), true);
  }

  get working() {
    return !this.#work.hidden;
  }

  /** Whether new work may begin, which it then has. `failure` heads the message, should there be one. */
  begin(title, failure) {
    if (this.#stopped || this.working) {
      this.fail(...(this.#stopped ? STOPPED : BUSY));
      return false;
    }
    [this.aborter, this.#failure] = [new AbortController(), failure];
    one("#work h2").textContent = title;
    this.#stages.replaceChildren();
    this.#bar.removeAttribute("value");
    this.dismiss();
    this.#showWork(true);
    return true;
  }

  stage(text) {
    [...this.#stages.children].find((item) => item.textContent === text)?.remove();
    this.#stages.append(element("li", {}, text));
    this.#bar.removeAttribute("value");
  }

  count(share) {
    this.#bar.value = share;
  }

  end(failure, title = this.#failure) {
    this.#showWork(false);
    if (failure) this.fail(title, failure);
    else if (one("#problem h2").textContent === BUSY[0]) this.dismiss();
  }

  fail(title, text) {
    one("#problem h2").textContent = title;
    one("#problem p").textContent = text;
    this.#problem.hidden = false;
  }

  dismiss() {
    this.#problem.hidden = true;
  }

  #showWork(shown) {
    this.#work.hidden = !shown;
    document.body.classList.toggle("working", shown);
  }
}
