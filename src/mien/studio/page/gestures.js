// Name the gesture in hand, so that all the changes which it makes are undone as one.
//
// A drag, a double click and a key that is held down are one gesture each.

let count = 0;
let touching = false;

addEventListener("pointerdown", ({ pointerType }) => (count += touching = pointerType !== "mouse"), true);
addEventListener("mousedown", ({ detail }) => (count += !touching && detail < 2), true);
addEventListener("keydown", ({ repeat }) => (count += !repeat), true);

/** The `control` tells a click from the typing that it ends. */
export const gestureOn = (control) => `${count} ${control}`;
