// The playhead. It runs on the browser's clock, and keeps to the sound while that plays.

import { one } from "./dom.js";

const MOST_DRIFT = 0.04; // Seconds. A sound's clock ticks coarsely, so less is left alone.

export class Player extends EventTarget {
  playing = false;
  looping = false;
  timeline = { keys: [], duration: 0, take: null };
  #posing;
  #sound = one("#sound");
  #origin = 0;
  #frame = 0;

  constructor(link, posing) {
    super();
    this.#posing = posing;
    posing.addEventListener("edit", () => this.pause());
    link.on("timeline", (timeline) => this.#use(timeline));
    link.on("closed", () => this.pause());
  }

  get time() {
    return this.#posing.time;
  }

  /** With no keys to follow, a pose stays as the playhead moves, ready to become the first. */
  seek(time) {
    this.pause();
    this.#show(time, !this.timeline.keys.length);
  }

  play() {
    if (!this.timeline.duration) return;
    this.playing = true;
    this.#runFrom(this.time < this.timeline.duration ? this.time : 0);
    this.dispatchEvent(new Event("play"));
    this.#tick();
  }

  pause() {
    if (!this.playing) return;
    this.playing = false;
    cancelAnimationFrame(this.#frame);
    this.#sound.pause();
    this.dispatchEvent(new Event("change"));
  }

  #use(timeline) {
    const keepPose = !timeline.loaded && !timeline.keys.length && !this.timeline.keys.length;
    this.pause();
    this.timeline = timeline;
    if (timeline.sound && timeline.sound !== this.#sound.getAttribute("src")) this.#sound.src = timeline.sound;
    const shown = timeline.keepSliders ? this.#posing.shown : timeline.shown;
    if (shown) this.#restore(shown);
    else this.#show(timeline.loaded ? 0 : this.time, keepPose);
  }

  #restore({ time, pose }) {
    if (!pose && this.timeline.keys.length) return this.#show(time, false);
    this.#posing.time = time;
    this.#posing.setPose(Object.entries(pose ?? {}));
    this.dispatchEvent(new Event("change"));
  }

  #runFrom(time) {
    this.#origin = performance.now() / 1000 - time;
    if (!this.timeline.sound) return;
    this.#sound.currentTime = time;
    this.#sound.play().catch(() => {}); // A pause may overtake it; the picture goes on regardless.
  }

  #tick() {
    const [now, sound, { duration }] = [performance.now() / 1000, this.#sound, this.timeline];
    const heard = !sound.paused && !sound.ended;
    if (heard && Math.abs(now - this.#origin - sound.currentTime) > MOST_DRIFT) this.#origin = now - sound.currentTime;
    const time = Math.min(now - this.#origin, duration);
    this.#show(time, !this.timeline.keys.length);
    if (time === duration && !this.looping) return this.pause();
    if (time === duration) this.#runFrom(0);
    this.#frame = requestAnimationFrame(() => this.#tick());
  }

  #show(time, keepPose) {
    this.#posing.setTime(time, keepPose);
    this.dispatchEvent(new Event("change"));
  }
}
