// Put the studio together once the server has said hello.

import { Link } from "./link.js";
import { offerFiles } from "./panels/files.js";
import { offerLandmarks } from "./panels/landmarks.js";
import { followLive } from "./panels/live.js";
import { Modes } from "./panels/modes.js";
import { Progress } from "./panels/progress.js";
import { offerSliders } from "./panels/sliders.js";
import { offerTimeline } from "./panels/timeline.js";
import { Player } from "./player.js";
import { Posing } from "./posing.js";
import { loadShaders } from "./view/shaders.js";
import { Stage } from "./view/stage.js";

export const studio = {};

function assemble(hello) {
  const stage = new Stage(hello.look);
  link.on("scan", (scan) => stage.setScan(scan));
  link.on("head", (head) => stage.setHead(head));
  const posing = new Posing(link, stage);
  const player = new Player(link, posing);
  Object.assign(studio, { hello, link, progress, stage, posing, player });
  studio.modes = new Modes(studio);
  for (const offer of [offerSliders, offerTimeline, offerLandmarks, offerFiles, followLive]) offer(studio);
}

await loadShaders();
const link = new Link();
const progress = new Progress(link);
link.on("hello", (hello) => {
  try {
    assemble(hello);
  } catch (error) {
    progress.fail("The view could not start", `${error.message} The studio needs a browser with WebGL 2.`);
  }
});
