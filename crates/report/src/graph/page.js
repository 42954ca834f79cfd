// @ts-check
// Shows what the address says, and handles the search, the filters and the keys.

import { address, choosing, go, link, watchAddress } from "./address.js";
import { moveByKey } from "./camera.js";
import { at, byId, channels, counted, element, files, hasLibraries } from "./data.js";
import { isHub, isInLibrary, membersOf, moduleOf, scenes, things } from "./data.js";
import { draw, mark, revealChosen } from "./draw.js";
import { about, aboutProgram, aboutSearch } from "./panel.js";

/** @import { Address } from "./address.js" */
/** @import { Thing, View } from "./data.js" */

const KINDS = ["one-shot", "one-to-one", "fan-out", "fan-in", "many-to-many", "unreached"];

const searchBox = /** @type {HTMLInputElement} */ (byId("search"));
const fileBox = /** @type {HTMLSelectElement} */ (byId("file"));
/** @type {HTMLInputElement[]} */
const kindBoxes = [];
/** @type {View | undefined} */
let shownView;
/** The scene that the way back leads to. */
let lastScene = at(scenes, 0);

/** @type {(thing: Thing) => boolean} */
function passes(thing) {
  const { hiddenKinds, file } = address;
  switch (thing.sort) {
    case "channel":
      return !hiddenKinds.includes(thing.kind) && (file === "" || files[thing.file] === file);
    case "module": {
      const isFiltered = hiddenKinds.length > 0 || file !== "";
      return !isFiltered || membersOf(thing).some((it) => it.sort === "channel" && passes(it));
    }
    case "folder":
    case "thread":
      return true;
  }
}

/**
 * What has each word of the search in its label. Exact names come first, and libraries last.
 * @type {() => Thing[] | undefined}
 */
function matches() {
  const query = searchBox.value.trim().toLowerCase();
  if (query === "") return undefined;
  const words = query.split(/\s+/);
  const found = things.filter((thing) => {
    const text = `${thing.id} ${thing.title} ${thing.detail}`.toLowerCase();
    return passes(thing) && words.every((word) => text.includes(word));
  });
  /** @type {(thing: Thing) => number} */
  const distance = (thing) => {
    const isExact = [thing.id, thing.short].some((name) => name.toLowerCase() === query);
    return (isExact ? 0 : 2) + (isInLibrary(thing) ? 1 : 0);
  };
  return found.sort((a, b) => distance(a) - distance(b));
}

/**
 * From the outermost picture to the one that is shown.
 * @type {() => {text: string, change: Partial<Address>}[]}
 */
function trail() {
  const { scene, chosen } = address;
  /** @type {ReturnType<typeof trail>} */
  const steps = [{ text: lastScene.title, change: { scene: lastScene, chosen: undefined } }];
  const module = chosen && !scene ? moduleOf(chosen) : undefined;
  if (module) steps.push({ text: module.title, change: { scene, chosen: module } });
  if (chosen && chosen !== module) {
    steps.push({ text: module ? chosen.short : chosen.title, change: { scene, chosen } });
  }
  return steps;
}

/** @type {() => void} */
function showTrail() {
  const links = trail().map(({ text, change }) => link(change, text));
  links.at(-1)?.setAttribute("aria-current", "page");
  const others = scenes.filter((scene) => scene !== lastScene);
  const tabs = others.map((scene) => link({ scene, chosen: undefined }, scene.title));
  const steps = links.flatMap((each, rank) => (rank === 0 ? [each] : [" › ", each]));
  byId("trail").replaceChildren(element("span", ...steps), element("small", ...tabs));
}

/** @type {(view: View) => void} */
function showLegend({ boxes, lines }) {
  const shown = boxes.map(([rank]) => at(things, rank));
  const modules = shown.filter(({ sort }) => sort === "module");
  const loose = lines.filter((line) => line[4].length === 0).length;
  const isOwn = (/** @type {Thing} */ thing) => thing.module !== null && !isInLibrary(thing);
  /** @type {[key: string, text: string, isNeeded: boolean][]} */
  const entries = [
    ["folder", "folder", shown.some(({ sort }) => sort === "folder")],
    ["module", "module", !hasLibraries && modules.length > 0],
    ["hub", "used by many", !hasLibraries && modules.some(isHub)],
    ["own", "your code", hasLibraries && shown.some(isOwn)],
    ["library", "module of a library", modules.some(isInLibrary)],
    ["thread", "thread", shown.some(({ sort }) => sort === "thread")],
    ["many", "may be many", shown.some((thing) => thing.sort === "thread" && thing.isMany)],
    ["channel", "channel or buffer", shown.some(({ sort }) => sort === "channel")],
    ["guest", "in another module", address.chosen?.sort === "module" && !address.scene],
    ["arrow", "messages may go this way", lines.length > 0],
    ["", `Point at a box to see all its lines; ${String(loose)} are left out.`, loose > 0],
    ["", "The program has no threads or channels.", boxes.length === 0],
  ];
  const needed = entries.filter(([, , isNeeded]) => isNeeded);
  const keys = needed.map(([className, text]) => {
    return Object.assign(element("span", text), { className });
  });
  byId("legend").replaceChildren(...keys);
}

/** @type {() => void} */
function showDetails() {
  const found = matches();
  mark(passes, new Set(found?.flatMap((thing) => [thing, moduleOf(thing)])));
  const { chosen } = address;
  const words = found ? aboutSearch(found) : chosen ? about(chosen) : aboutProgram(lastScene);
  byId("details").replaceChildren(...words);
  byId("details").scrollTop = 0;
}

/** @type {() => void} */
function show() {
  const { scene, chosen, hiddenKinds, file } = address;
  const focused = document.activeElement;
  lastScene = scene ?? lastScene;
  searchBox.value = "";
  fileBox.value = file;
  for (const box of kindBoxes) box.checked = !hiddenKinds.includes(box.value);
  const passing = channels.filter(passes).length;
  byId("count").textContent = `${String(passing)} of ${counted(channels.length, "channel")}`;
  showTrail();
  const { view } = scene ?? chosen ?? lastScene;
  if (view !== shownView) {
    shownView = view;
    showLegend(view);
    draw(view, !scene && chosen?.sort === "module" ? chosen : undefined);
  }
  showDetails();
  revealChosen();
  // What had the focus is gone, and the next Tab should lead into the new picture.
  if (focused && !focused.isConnected) byId("picture").focus();
}

/** @type {(event: KeyboardEvent) => void} */
function onSearchKey(event) {
  const first = matches()?.[0];
  if (event.key === "Enter" && first) {
    go(choosing(first));
    byId("picture").focus();
  } else if (event.key === "ArrowDown") {
    byId("details").querySelector("a")?.focus();
  } else if (event.key === "Escape") {
    show();
    byId("picture").focus();
  } else {
    return;
  }
  event.preventDefault();
}

/** @type {(event: KeyboardEvent) => void} */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target === fileBox) return;
  if (event.target === searchBox) {
    onSearchKey(event);
  } else if (event.key === "/") {
    searchBox.focus();
    event.preventDefault();
  } else if (event.key === "Escape") {
    go((searchBox.value === "" ? trail().at(-2)?.change : undefined) ?? {});
  } else if (moveByKey(event)) {
    event.preventDefault();
  }
}

for (const kind of KINDS) {
  const sample = channels.find((channel) => channel.kind === kind);
  if (!sample) continue;
  const box = Object.assign(document.createElement("input"), { type: "checkbox", value: kind });
  box.addEventListener("change", () => {
    go({ hiddenKinds: kindBoxes.filter(({ checked }) => !checked).map(({ value }) => value) });
  });
  kindBoxes.push(box);
  const label = byId("kinds").appendChild(element("label", box, kind));
  label.style.background = sample.color;
  label.title = channels.find((it) => it.kind === kind && it.noun === "channel")?.meaning ?? "";
}
for (const file of new Set(channels.map((channel) => at(files, channel.file)))) {
  fileBox.add(new Option(file, file));
}
fileBox.addEventListener("change", () => {
  go({ file: fileBox.value });
});
searchBox.addEventListener("input", showDetails);
addEventListener("keydown", onKey);
watchAddress(show);
