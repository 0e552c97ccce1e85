// Follow the stream of `--stream`. Posing or playing by hand pauses that, and the button resumes it.

import { one } from "../dom.js";

export function followLive({ link, posing, player }) {
  const button = one("#live");
  let [following, latest] = [true, []];

  function follow(wanted) {
    button.ariaPressed = String((following = wanted));
    if (!wanted) return;
    player.pause();
    posing.setPose(latest, "live");
  }

  link.on("live", ({ pose, ended }) => {
    button.hidden = false;
    if (ended) return Object.assign(button, { disabled: true, textContent: "Stream ended", ariaPressed: "false" });
    latest = Object.entries(pose);
    if (following) follow(true);
  });
  link.on("head", ({ same }) => (button.hidden ||= !same));
  posing.addEventListener("edit", () => follow(false));
  player.addEventListener("play", () => follow(false));
  button.onclick = () => follow(!following);
}
