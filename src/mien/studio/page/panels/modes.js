// What the view shows: a mode of the head, the scan alone for marking, or the welcome.

import { all, element, fillTrack, one } from "../dom.js";

const SCAN_CAMERA = { target: [0, 0, 0], field: 0.32 };
const AS_SCANNED = ["scan", "error"]; // These hold the scan's own expression, until the head is posed.
const NO_SCAN = "Open the scan itself to compare it with the fit";

function drawScale({ ticks, ramp, none }) {
  const most = ticks.at(-1);
  one("#ramp").style.background = `linear-gradient(90deg, ${ramp.map((color) => `rgb(${color})`)})`;
  one("#no-data").style.background = `rgb(${none})`;
  for (const tick of ticks) {
    const label = element("span", {}, tick === most ? `${tick} mm` : String(tick));
    label.style.left = `${100 * Math.sqrt(tick / most)}%`;
    one("#ramp").append(label);
  }
}

/** A "scan" event follows each change of the scan in hand. */
export class Modes extends EventTarget {
  mode = "texture";
  #stage;
  #posing;
  /** The scan in hand and the one that the head was fitted to, as the server sent them. */
  #scan = null;
  #ownScan = null;
  /** Whether the scan in hand came with the work that is going on. */
  #fresh = false;

  constructor({ hello, link, progress, stage, posing, player }) {
    super();
    [this.#stage, this.#posing] = [stage, posing];
    drawScale(hello.look.scale);
    fillTrack(one("#opacity"));
    const welcome = () => stage.head || stage.scan || (document.body.dataset.mode = "welcome");
    if (hello.expectHead) progress.begin("Opening the head", "The head could not be shown");
    else welcome();
    link.on("finished", welcome);
    link.on("finished", ({ failure }) => {
      const cancelled = this.#fresh && !failure && !this.paired;
      this.#fresh = false;
      if (cancelled && stage.head) this.#showHead();
    });
    link.on("scan", (scan) => this.#tookScan(scan));
    link.on("head", (head) => this.#tookHead(head));
    link.on("timeline", ({ warnings }) => warnings && this.#warn([...stage.head.warnings, ...warnings]));
    const leaveScan = () => AS_SCANNED.includes(this.mode) && this.set("texture");
    posing.addEventListener("edit", leaveScan);
    player.addEventListener("change", leaveScan);
    for (const button of all("#modes button")) {
      button.onclick = () => {
        if (AS_SCANNED.includes(button.dataset.mode)) player.pause();
        this.set(button.dataset.mode);
      };
    }
    for (const button of all("#cameras [data-view]")) button.onclick = () => stage.orbit.frame(undefined, button.dataset.view.split(",").map(Number));
    stage.extent = hello.extent ?? "bust";
    one("#shoulders").onclick = () => {
      stage.extent = stage.extent === "bust" ? "head" : "bust";
      stage.orbit.frame(stage.home, stage.orbit.view);
      this.set(this.mode);
    };
    one("#refit").onclick = () => (player.pause(), this.set("marking"));
    one("#back").onclick = () => this.#showHead();
    one("#opacity").oninput = ({ target }) => (fillTrack(target), this.set("scan"));
  }

  /** Whether the head was fitted to the scan in hand. */
  get paired() {
    return this.#scan !== null && this.#scan === this.#ownScan;
  }

  set(mode) {
    const { head, scan } = this.#stage;
    this.mode = document.body.dataset.mode = mode;
    this.#stage.show(mode, Number(one("#opacity").value));
    if (head) this.#posing.showAsScanned(AS_SCANNED.includes(mode));
    const lacking = { scan: !this.paired, error: !head?.scanToHead };
    for (const button of all("#modes button")) {
      const disabled = lacking[button.dataset.mode] ?? false;
      Object.assign(button, { disabled, title: disabled ? NO_SCAN : "", ariaPressed: String(button.dataset.mode === mode) });
    }
    one("#subject").textContent = mode === "marking" ? this.#scan.name : head.name;
    const bodiless = !head?.meshes.some(({ extent }) => extent === "bust");
    Object.assign(one("#shoulders"), { hidden: bodiless || mode === "marking", ariaPressed: String(this.#stage.extent === "bust") });
    one("#with-shoulders").parentElement.hidden = bodiless;
    one("#refit").hidden = !scan || mode === "marking";
    one("#back").disabled = !head;
    one("#download").disabled = !head || (mode === "marking" && !this.paired);
    if (one("#download").disabled) one("#downloads").togglePopover(false);
  }

  #tookScan(scan) {
    [this.#scan, this.#fresh] = [scan, true];
    this.dispatchEvent(new Event("scan"));
    this.#stage.orbit.frame(SCAN_CAMERA);
    this.set("marking");
  }

  #tookHead(head) {
    if (head.same) return this.set(this.mode);
    this.#ownScan = head.scanToHead ? this.#scan : null;
    one("#median").textContent = head.medianError === null ? "" : `median ${head.medianError.toFixed(2)} mm`;
    this.#warn(head.warnings);
    this.#showHead();
  }

  /** With its own scan, in the place of any that gave no head. */
  #showHead() {
    if (this.#scan !== this.#ownScan) {
      this.#stage.setScan((this.#scan = this.#ownScan));
      this.dispatchEvent(new Event("scan"));
    }
    const { head, scan, orbit } = this.#stage;
    if (this.paired) scan.place(head.scanToHead);
    orbit.frame(this.#stage.home);
    this.set("texture");
  }

  #warn(warnings) {
    one("#notes ul").replaceChildren(...warnings.map((warning) => element("li", {}, warning)));
    const textContent = `${warnings.length} warning${warnings.length > 1 ? "s" : ""}`;
    Object.assign(one("#notes-button"), { textContent, hidden: !warnings.length });
  }
}
