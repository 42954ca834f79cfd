// @ts-check
// What the page shows, and how the fragment of its URL says that.

import { at, element, files, scenes, things } from "./data.js";

/** @import { Scene, Thing } from "./data.js" */

/**
 * @typedef {object} Address
 * @property {Scene | undefined} scene Without one, the picture is that of the chosen thing.
 * @property {Thing | undefined} chosen
 * @property {string[]} hiddenKinds
 * @property {string} file Only its channels are shown, unless it is empty.
 */

/** @type {(fragment: string) => Address} */
function addressOf(fragment) {
  const fields = new URLSearchParams(fragment.slice(1));
  const chosen = things.find((thing) => fields.get(thing.sort) === thing.id);
  const scene = scenes.find(({ id }) => fields.get("view") === id);
  return {
    scene: scene ?? (chosen ? undefined : at(scenes, 0)),
    chosen,
    hiddenKinds: fields.getAll("hide"),
    file: files.find((file) => fields.get("file") === file) ?? "",
  };
}

/** @type {(address: Address) => string} */
function fragmentOf({ scene, chosen, hiddenKinds, file }) {
  const fields = new URLSearchParams();
  if (scene) fields.set("view", scene.id);
  if (chosen) fields.set(chosen.sort, chosen.id);
  for (const kind of hiddenKinds) fields.append("hide", kind);
  if (file) fields.set("file", file);
  return `#${fields.toString()}`;
}

export let address = addressOf(location.hash);
/** @type {() => void} */
let onChange = () => undefined;

/** @type {(listener: () => void) => void} */
export function watchAddress(listener) {
  onChange = listener;
  // Going back or forward, or editing the URL.
  addEventListener("popstate", () => {
    address = addressOf(location.hash);
    listener();
  });
  listener();
}

/** @type {(change: Partial<Address>) => void} */
export function go(change) {
  const earlier = fragmentOf(address);
  address = { ...address, ...change };
  try {
    if (fragmentOf(address) !== earlier) history.pushState(null, "", fragmentOf(address));
  } catch {
    // An editor's frame may keep no history. The page works without.
  }
  onChange();
}

/**
 * The picture of all threads and channels has room for the choice. Elsewhere one goes into it.
 * @type {(chosen: Thing) => Partial<Address>}
 */
export function choosing(chosen) {
  const isInWhole = address.scene?.id === "whole" && ["thread", "channel"].includes(chosen.sort);
  return { scene: isInWhole ? address.scene : undefined, chosen };
}

/** @type {(change: Partial<Address>, ...children: (Node | string)[]) => HTMLElement} */
export function link(change, ...children) {
  const made = element("a", ...children);
  made.setAttribute("href", fragmentOf({ ...address, ...change }));
  made.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    // VS Code listens for links further out, and would scroll.
    event.stopPropagation();
    go(change);
  });
  return made;
}
