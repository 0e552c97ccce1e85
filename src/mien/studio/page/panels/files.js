// Files in, by dropping or choosing, and files out.

import { all, element, one, titled } from "../dom.js";

const PERFORMANCE = /\.(toml|json|jsonl|csv|tsv|trc|c3d|xml|dat|pgo|textgrid|wav|mp3|m4a|aac|flac|ogg|opus|aiff?|mp4|webm|mov)$/i;
const OBJ_HEADER_BYTES = 65536;

/** The files of a drop, with those in its folders. */
async function filesIn(entry) {
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const [reader, entries] = [entry.createReader(), []];
  for (let more; (more = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) entries.push(...more);
  return (await Promise.all(entries.filter(({ name }) => !name.startsWith(".")).map(filesIn))).flat();
}

/** Whether the files are one OBJ that takes its colours from others. */
async function isLoneObj([file, ...others]) {
  return !others.length && /\.obj$/i.test(file.name) && /^mtllib\s/m.test(await file.slice(0, OBJ_HEADER_BYTES).text());
}

async function upload(files, { token, mostBytes, mostFiles }, progress) {
  const { signal } = progress.aborter;
  if (files.length > mostFiles || files.reduce((bytes, file) => bytes + file.size, 0) > mostBytes) {
    throw new Error(`That is past the limit of ${mostBytes / 1e6} MB in ${mostFiles} files. Choose only the scan and its textures, or crop it.`);
  }
  progress.stage(files.length > 1 ? `Copying ${files.length} files` : "Copying the file");
  for (const [index, file] of files.entries()) {
    const query = new URLSearchParams({ name: file.name, ...(index === 0 && { first: "" }) });
    const response = await fetch(`/tabs/${token}/files?${query}`, { method: "POST", body: file, signal });
    if (!response.ok) throw new Error(await response.text());
  }
}

export function offerFiles({ hello, link, progress, stage, posing, player }) {
  const closeMenus = () => all(":popover-open").forEach((menu) => menu.hidePopover());
  const unsaved = { head: false, timeline: false };

  async function send(files, title, request) {
    closeMenus();
    if (!files.length || !progress.begin(title, "That could not be opened")) return;
    try {
      await upload(files, hello, progress);
      link.send(request);
    } catch (error) {
      if (error.name !== "AbortError") progress.end(error.message);
    }
  }

  async function open(files) {
    if (!files.length) return;
    if (!progress.working) {
      const advice = `${files[0].name} keeps its colours in other files. Choose its MTL and image too, all at once.`;
      if ((await isLoneObj(files)) && !confirm(`${advice}\n\nFit it without them?`)) return progress.fail("Choose the OBJ with its files", advice);
      if (unsaved.head && !confirm(`The head of ${stage.head.name} has not been downloaded. Replace it?`)) return;
    }
    await send(files, "Making the head", { type: "open" });
  }

  const load = (files) => send(files, "Loading the performance", { type: "load", words: one("#words").value });

  for (const [input, buttons, use] of [["#subject-files", "[data-open]", open], ["#take-files", "#choose-take", load]]) {
    for (const button of all(buttons)) button.onclick = () => one(input).click();
    one(input).onchange = ({ target }) => (use([...target.files]), (target.value = ""));
  }
  one("#demo").onclick = () => progress.begin("Making the demo head", "The demo failed") && link.send({ type: "demo" });
  for (const example of hello.examples) {
    const onclick = () => (closeMenus(), link.send({ type: "load", example }));
    one("#performances").append(element("button", { onclick }, titled(example)));
  }

  addEventListener("dragover", (event) => (event.preventDefault(), document.body.classList.add("dropping")));
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", async (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => (item.webkitGetAsEntry()?.isDirectory ? filesIn(item.webkitGetAsEntry()) : item.getAsFile()));
    const files = (await Promise.all(found)).flat();
    (stage.head && files.every((file) => PERFORMANCE.test(file.name)) ? load : open)(files);
  });

  one("#with-shoulders").checked = hello.extent === "bust";
  for (const button of all("[data-download]")) {
    button.onclick = () => {
      closeMenus();
      player.pause();
      if (!progress.begin("Preparing the download", "The file could not be written")) return;
      const name = button.dataset.download;
      const extent = name.endsWith(".mp4") ? stage.extent : one("#with-shoulders").checked ? "bust" : "head";
      link.send({ type: "download", name, extent, time: player.time, pose: Object.fromEntries(posing.pose), view: stage.orbit.view });
    };
  }
  link.on("download", ({ url, name }) => {
    unsaved.head &&= !/^(head|animation)/.test(name);
    unsaved.timeline &&= !/^(timeline|animation)/.test(name);
    element("a", { href: url, download: name }).click();
  });
  link.on("timeline", ({ keys, take, duration, undoable }) => {
    const has = { duration, layers: keys.length || take !== null };
    for (const button of all("[data-needs]")) button.disabled = !has[button.dataset.needs];
    unsaved.timeline = Boolean(has.layers) && (unsaved.timeline || undoable);
  });
  link.on("head", (head) => head.same || (unsaved.head = head.fitted));
  link.on("closed", () => (unsaved.head = unsaved.timeline = false));
  addEventListener("beforeunload", (event) => (unsaved.head || unsaved.timeline) && event.preventDefault());
}
