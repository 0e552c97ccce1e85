// The timeline's buttons and their shortcuts.

import { element, one, titled } from "../dom.js";
import { gestureOn } from "../gestures.js";
import { Track, snapped } from "./track.js";

const TYPING = "input:not([type=range]), select";
const TEXT = "input[type=text], input[type=search]"; // These have the browser's own undo.

export function offerTimeline({ hello, link, posing, player, modes }) {
  const keyAt = (time) => player.timeline.keys.find((key) => key.time === time);
  const keyHere = () => keyAt(player.time);
  const toggle = () => (player.playing ? player.pause() : player.play());
  const tell = (text) => (one("#notice").textContent = text);

  function move(time, to) {
    if (keyAt(to)) {
      if (to !== time) tell(`There is already a key at ${to} s, so this one stays at ${time} s.`);
      return false;
    }
    link.send({ type: "move", time, to, gesture: gestureOn("keys") });
    if (to !== undefined) player.seek(to);
    return true;
  }

  function showSteps({ undoable, redoable }) {
    one("#undo").disabled = !undoable;
    one("#redo").disabled = !redoable;
  }

  /** Words serve one voice, so those that it was given are cleared. */
  function report({ replaced = [], words }) {
    const notes = replaced.length ? [`This replaced ${replaced.join(" and ")}. Undo goes back.`] : [];
    if (words) notes.push(`The words given were “${words}”.`);
    if (words === one("#words").value) one("#words").value = "";
    tell(notes.join(" "));
  }

  async function setKey() {
    const ease = one("#ease").value;
    player.pause();
    const time = keyHere()?.time ?? snapped(player.time);
    await posing.settled();
    link.send({ type: "key", time, pose: Object.fromEntries(posing.pose), ease });
    posing.time = time;
  }

  function show() {
    const { timeline, time, playing } = player;
    track.show(timeline, time);
    one("#time").value = time.toFixed(2);
    one("#duration").textContent = `/ ${timeline.duration.toFixed(2)} s`;
    Object.assign(one("#play"), { ariaLabel: playing ? "Pause" : "Play", disabled: !timeline.duration });
    one("#delete-key").disabled = !keyHere();
    one("#clear").disabled = !timeline.keys.length && timeline.take === null;
    if (keyHere()) one("#ease").value = keyHere().ease;
    showEdited();
  }

  const showEdited = () => one("#set-key").classList.toggle("unsaved", posing.edited && posing.pose.size > 0);
  const track = new Track({ seek: (time) => player.seek(time), move });
  one("#ease").append(...hello.eases.map((value) => element("option", { value }, titled(value))));
  player.addEventListener("change", show);
  posing.addEventListener("change", showEdited);
  link.on("steps", (steps) => (showSteps(steps), tell("")));
  link.on("timeline", (timeline) => (showSteps(timeline), report(timeline)));
  one("#play").onclick = toggle;
  one("#loop").onclick = ({ target }) => (target.ariaPressed = String((player.looping = !player.looping)));
  one("#time").onchange = ({ target }) => player.seek(Math.min(snapped(target.valueAsNumber || 0), target.max));
  one("#set-key").onclick = setKey;
  one("#ease").onchange = ({ target }) => keyHere() && link.send({ type: "ease", time: player.time, ease: target.value });
  one("#delete-key").onclick = () => move(player.time);
  for (const type of ["undo", "redo", "clear"]) one(`#${type}`).onclick = () => link.send({ type });

  // Space presses a button that was reached with Tab, but not one that a click left in focus.
  let pointed = false;
  addEventListener("pointerdown", () => (pointed = true), true);
  addEventListener("keydown", (event) => {
    const { target, shiftKey, repeat } = event;
    const [key, command] = [event.key?.toLowerCase(), event.ctrlKey || event.metaKey];
    if (key === "tab") pointed = false;
    if (!player.timeline.type || modes.mode === "marking") return;
    if (command && (key === "z" || key === "y") && !target.matches(TEXT)) {
      if (target.matches("[type=number]")) target.blur(); // What was typed becomes a step first.
      link.send({ type: key === "y" || shiftKey ? "redo" : "undo" });
    } else if (target.matches(TYPING)) return;
    else if (key === " " && (pointed || !target.matches("button, summary"))) repeat || toggle();
    else if (key === "k" && !command) setKey();
    else if (key === "/") one("#search").focus();
    else return;
    event.preventDefault();
  });
}
