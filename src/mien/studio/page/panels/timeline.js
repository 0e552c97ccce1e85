// The timeline's buttons and their shortcuts.

import { element, one, titled } from "../dom.js";
import { Track, snapped } from "./track.js";

const TYPING = "input:not([type=range]), select";

export function offerTimeline({ hello, link, posing, player, modes }) {
  const keyHere = () => player.timeline.keys.find((key) => key.time === player.time);
  const toggle = () => (player.playing ? player.pause() : player.play());

  function move(time, to) {
    link.send({ type: "move", time, to });
    if (to !== undefined) player.seek(to);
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
    one("#undo").disabled = !timeline.undoable;
    one("#clear").disabled = !timeline.keys.length && timeline.take === null;
    if (keyHere()) one("#ease").value = keyHere().ease;
    showEdited();
  }

  const showEdited = () => one("#set-key").classList.toggle("unsaved", posing.edited && posing.pose.size > 0);
  const track = new Track({ seek: (time) => player.seek(time), move });
  one("#ease").append(...hello.eases.map((value) => element("option", { value }, titled(value))));
  player.addEventListener("change", show);
  posing.addEventListener("change", showEdited);
  one("#play").onclick = toggle;
  one("#loop").onclick = ({ target }) => (target.ariaPressed = String((player.looping = !player.looping)));
  one("#time").onchange = ({ target }) => player.seek(Math.min(snapped(target.valueAsNumber || 0), target.max));
  one("#set-key").onclick = setKey;
  one("#ease").onchange = () => keyHere() && setKey();
  one("#delete-key").onclick = () => move(player.time);
  for (const type of ["undo", "clear"]) one(`#${type}`).onclick = () => link.send({ type });

  addEventListener("keydown", (event) => {
    const { key, target } = event;
    const command = event.ctrlKey || event.metaKey;
    if (target.matches(TYPING) || !player.timeline.type || modes.mode === "marking") return;
    if (key === " " && !target.matches("button, summary")) toggle();
    else if (key === "k" && !command) setKey();
    else if (key === "z" && command) link.send({ type: "undo" });
    else if (key === "/") one("#search").focus();
    else return;
    event.preventDefault();
  });
}
