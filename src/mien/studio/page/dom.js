// Finding and making elements. Text is only ever added as text, so no name can act as markup.

export const one = (selector) => document.querySelector(selector);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const titled = (name) => name[0].toUpperCase() + name.slice(1).replaceAll(/[-_]/g, " ");

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Colour a range's track from its zero to its value. */
export function fillTrack(range) {
  const share = (value) => `${(100 * (value - range.min)) / (range.max - range.min)}%`;
  range.style.setProperty("--from", share(Math.min(range.value, 0)));
  range.style.setProperty("--to", share(Math.max(range.value, 0)));
}
