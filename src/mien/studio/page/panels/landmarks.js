// Mark named points on the scan, and fit again from them.

import { element, one, titled } from "../dom.js";
import { THREE } from "../three.js";

const LEAST_MARKS = 3;
const CLICK_PIXELS = 5; // A pointer that travels further is orbiting.

export function offerLandmarks({ hello, link, progress, stage, modes }) {
  const { canvas, orbit } = stage;
  const marks = new Map();
  const rows = hello.landmarks.map((name, index) => {
    const radio = element("input", { type: "radio", name: "landmark", checked: index === 0 });
    const remove = element("button", { className: "quiet", ariaLabel: `Remove ${titled(name)}` }, "Remove");
    remove.onclick = () => (marks.delete(name), (radio.checked = true), show());
    const row = element("div", {}, element("label", {}, radio, titled(name)), remove);
    return { name, radio, row, pin: element("span", {}, titled(name)) };
  });

  function show() {
    for (const { name, row } of rows) row.classList.toggle("placed", marks.has(name));
    const lacking = LEAST_MARKS - marks.size;
    const textContent = lacking > 0 && marks.size ? `Mark ${lacking} more` : "Fit again";
    Object.assign(one("#fit-again"), { textContent, disabled: lacking > 0 && marks.size > 0 });
    showPins();
  }

  function showPins() {
    for (const { name, pin } of rows) {
      const seen = marks.has(name) && stage.scan?.group.localToWorld(marks.get(name).clone()).project(orbit.camera);
      pin.hidden = !seen || Math.abs(seen.z) > 1;
      if (seen) Object.assign(pin.style, { left: `${50 + 50 * seen.x}%`, top: `${50 - 50 * seen.y}%` });
    }
  }

  /** At a place in the picture, from -1 to 1 each way. */
  function mark(x, y) {
    if (modes.mode !== "marking" || progress.working) return;
    const raycaster = new THREE.Raycaster();
    raycaster.setFromCamera(new THREE.Vector2(x, y), orbit.camera);
    const point = stage.scan.pick(raycaster);
    if (!point) return;
    progress.dismiss();
    marks.set(rows.find((row) => row.radio.checked).name, point);
    const next = rows.find((row) => !marks.has(row.name));
    if (next) next.radio.checked = true;
    show();
  }

  function clear() {
    marks.clear();
    rows[0].radio.checked = true;
    show();
  }

  let pressed = null;
  canvas.addEventListener("pointerdown", (event) => (pressed = event.isPrimary && event.button === 0 ? event : null));
  canvas.addEventListener("click", ({ clientX, clientY, detail: clicks }) => {
    if (clicks > 1 || !pressed || Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) > CLICK_PIXELS) return;
    const { left, top, width, height } = canvas.getBoundingClientRect();
    mark((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
  });
  canvas.addEventListener("keydown", ({ key, repeat }) => key === "Enter" && !repeat && mark(0, 0));
  one("#marks").append(...rows.map(({ row }) => row));
  one("#pins").append(...rows.map(({ pin }) => pin));
  stage.addEventListener("draw", showPins);
  modes.addEventListener("scan", () => {
    one("#units").selectedIndex = one("#hair").selectedIndex = 0;
    clear();
  });
  one("#unmark").onclick = clear;
  one("#roll").onclick = () => {
    stage.scan.turn(orbit.camera.getWorldDirection(new THREE.Vector3()), orbit.controls.target, Math.PI / 2);
    stage.redraw();
  };
  one("#fit-again").onclick = () => {
    const landmarks = Object.fromEntries([...marks].map(([name, point]) => [name, point.toArray()]));
    if (!progress.begin("Fitting again", "The fit failed")) return;
    link.send({ type: "refit", own: modes.paired, landmarks, units: one("#units").value || null, hair: one("#hair").value });
  };
  show();
}
