// What the head should show. The GPU guesses at once, and the server's exact frame follows.
//
// One frame is asked for at a time, so a slow machine skips frames and never falls behind.

const SHOWN = ["played", "posed", "live", "scanned"];

export class Posing extends EventTarget {
  /** The sliders' values by channel. A "change" event tells of new ones. */
  pose = new Map();
  time = 0;
  #link;
  #stage;
  #slopes = new Map();
  #seconds = new Map();
  #type = "posed";
  #asScanned = false;
  #wanted = null;
  #asked = null;
  #held = null;

  constructor(link, stage) {
    super();
    [this.#link, this.#stage] = [link, stage];
    link.on("head", (head) => this.#begin(head));
    link.on("frame", (frame) => this.#take(frame));
    link.on("problem", ({ request }) => SHOWN.includes(request) && this.#take({}));
    link.on("timeline", () => this.#seconds.clear());
    link.on("poseVectors", (second) => this.#seconds.has(second.second) && this.#seconds.set(second.second, second));
  }

  /** Whether the sliders show a pose that no key holds. */
  get edited() {
    return this.#type !== "played";
  }

  /** The playhead, and the sliders' pose unless they follow the keys. */
  get shown() {
    return { time: this.time, pose: this.edited ? Object.fromEntries(this.pose) : null };
  }

  /** Show a pose that a `gesture` made, as a step that can be undone. */
  slide(pose, gesture) {
    const [before, old] = [this.shown, this.pose];
    this.setPose(pose);
    const same = old.size === this.pose.size && [...old].every(([name, value]) => this.pose.get(name) === value);
    if (!same) this.#link.send({ type: "slide", before, after: this.shown, gesture });
  }

  /** Show a pose of the user's, or with `type` "live", of the stream's. */
  setPose(pose, type = "posed") {
    this.pose = new Map([...pose].filter(([name, value]) => value && this.#slopes.has(name)));
    this.#want(type);
    this.dispatchEvent(new Event("change"));
    if (type === "posed") this.dispatchEvent(new Event("edit"));
  }

  /** Show the timeline at a time, with the sliders' pose in the keys' place if `keepPose`. */
  setTime(time, keepPose) {
    this.time = time;
    this.#want(keepPose && this.pose.size ? "posed" : "played");
  }

  showAsScanned(wanted) {
    if (wanted === this.#asScanned) return;
    this.#asScanned = wanted;
    this.#want(this.#type);
  }

  /** Resolves when the pose is the server's own for what was last asked. */
  async settled() {
    while (this.#asked && this.#type === "played") await new Promise(requestAnimationFrame);
  }

  #begin(head) {
    const sliders = head.groups.flatMap((group) => group.sliders);
    this.#slopes = new Map(sliders.map(({ name, slopes }) => [name, slopes]));
    this.#held = null;
    if (!head.same) this.pose = new Map();
    this.#want(this.#type);
    this.dispatchEvent(new Event("change"));
  }

  #want(type) {
    this.#type = type;
    const pose = Object.fromEntries(this.pose);
    this.#wanted = { type: this.#asScanned ? "scanned" : type, time: this.time, pose };
    this.#ask();
    this.#guess();
  }

  #ask() {
    if (this.#asked) return;
    this.#asked = this.#wanted;
    this.#link.send(this.#asked);
    this.#stage.waiting = true;
  }

  #take(frame) {
    const asked = this.#asked;
    this.#asked = null;
    this.#stage.waiting = false;
    if (frame.meshes) {
      this.#held = { asked, pose: frame.pose, poseVector: frame.poseVector };
      this.#stage.gpuHead.hold(frame);
      if (asked.type === "played" && this.#type === "played") {
        this.pose = new Map(Object.entries(frame.pose).filter(([, value]) => value));
        this.dispatchEvent(new Event("change"));
      }
    }
    if (asked !== this.#wanted) this.#ask();
    else if (asked.type === "live" && (frame.water || frame.meshes?.some((mesh) => mesh.absorbed))) requestAnimationFrame(() => this.#ask());
    this.#guess();
    this.#stage.redraw();
  }

  #guess() {
    if (!this.#held) return;
    const { asked, pose, poseVector } = this.#held;
    const { type, time } = this.#wanted;
    let guess = poseVector;
    if (asked !== this.#wanted && type !== "scanned" && pose) {
      guess = type === "played" ? (this.#poseVectorAt(time) ?? poseVector) : this.#carried(this.#slid(poseVector, pose), asked.time, time);
    }
    this.#stage.gpuHead.lean(guess);
    this.#stage.redraw();
  }

  /** The pose vector of one pose, moved along each slider's slope to that of the present one. */
  #slid(poseVector, from) {
    const slid = poseVector.slice();
    for (const [sign, pose] of [[-1, Object.entries(from)], [1, this.pose]]) {
      for (const [name, value] of pose) {
        for (const [at, slope] of this.#slopes.get(name)?.[+(value > 0)] ?? []) slid[at] += sign * slope * value;
      }
    }
    return slid;
  }

  /** A pose vector with the timeline's motion between two times, as when a pose is held over a take. */
  #carried(poseVector, from, to) {
    const [before, after] = from === to ? [] : [this.#poseVectorAt(from), this.#poseVectorAt(to)];
    return before && after ? poseVector.map((value, at) => value + after[at] - before[at]) : poseVector;
  }

  /** The server's pose vector at a time, if it has come. It is fetched a second ahead. */
  #poseVectorAt(time) {
    const whole = Math.floor(time);
    for (const second of [whole, whole + 1].filter((each) => !this.#seconds.has(each))) {
      this.#seconds.set(second, null);
      this.#link.send({ type: "poseVectors", second });
    }
    const known = this.#seconds.get(whole);
    if (!known) return null;
    const { poseVectors, fps } = known;
    const [size, place] = [poseVectors.length / (fps + 1), (time - whole) * fps];
    const first = Math.floor(place) * size;
    return poseVectors.slice(first, first + size).map((value, at) => value + (place % 1) * (poseVectors[first + size + at] - value));
  }
}
