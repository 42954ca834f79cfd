// @ts-check
// What `html.rs` has written into the page, and ways to make elements.

/**
 * @typedef {[x: number, y: number]} Point
 * @typedef {[thing: number, x: number, y: number, width: number, height: number]} Box
 * @typedef {[from: number, to: number, isTwoWay: number, channels: number, route: Point[]]} Line
 *   Its ends are ranks of boxes. A loose line has no route.
 * @typedef {{size: Point, boxes: Box[], lines: Line[]}} View
 * @typedef {{id: string, title: string, view: View}} Scene A picture of the program as a whole.
 * @typedef {[file: number, line: number, column: number, ...parts: Parts]} Excerpt
 * @typedef {[before: string, marked: string, after: string]} Parts
 * @typedef {[message: string, excerpt: number]} Remark
 * @typedef {[facts: string, message: string, evidence: Remark[]]} Reason
 *
 * @typedef {object} Common
 * @property {string} id
 * @property {string} title
 * @property {string} short Its title inside its own module.
 * @property {string} detail
 * @property {number | null} module
 * @property {View} view
 *
 * @typedef {Common & {sort: "module", file: number, library: string | null}} Module
 * @typedef {Common & {sort: "thread", isMany: boolean, isUnseen: boolean, sites: Remark[],
 *   sends: number[], receives: number[]}} Thread
 * @typedef {Common & {sort: "channel", noun: string, kind: string, color: string, file: number,
 *   meaning: string, sites: Remark[], reasons: Reason[]}} Channel
 * @typedef {Common & {sort: "folder", modules: number[]}} Folder
 * @typedef {Folder | Module | Thread | Channel} Thing
 * @typedef {{scenes: Scene[], things: Thing[], excerpts: Excerpt[], files: string[]}} Data
 */

/** @type {(id: string) => HTMLElement} */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** @type {<T>(list: T[], rank: number) => T} */
export function at(list, rank) {
  const found = list[rank];
  if (found === undefined) throw new RangeError(`there is no item ${String(rank)}`);
  return found;
}

/** @type {unknown} */
const parsed = JSON.parse(byId("data").textContent || "");
export const { scenes, things, excerpts, files } = /** @type {Data} */ (parsed);
export const modules = things.filter((thing) => thing.sort === "module");
export const threads = things.filter((thing) => thing.sort === "thread");
export const channels = things.filter((thing) => thing.sort === "channel");
export const hasLibraries = modules.some((module) => module.library !== null);

/** @type {(thing: Thing) => Module | undefined} */
export function moduleOf(thing) {
  return thing.module === null ? undefined : modules[thing.module];
}

/** @type {(thing: Thing) => boolean} */
export function isInLibrary(thing) {
  return Boolean(moduleOf(thing)?.library);
}

/** @type {Map<Thing | undefined, Thing[]>} */
const members = new Map(modules.map((module) => [module, []]));
for (const thing of [...threads, ...channels]) members.get(moduleOf(thing))?.push(thing);

/** @type {(module: Module) => Thing[]} */
export function membersOf(module) {
  return members.get(module) ?? [];
}

/** @type {(ranks: number[]) => Thing[]} */
export function thingsAt(ranks) {
  return ranks.map((rank) => at(things, rank));
}

/**
 * For each module, the other modules whose threads use its channels.
 * @type {Map<Thing | undefined, Set<Thing>>}
 */
export const users = new Map(modules.map((module) => [module, new Set()]));
for (const thread of threads) {
  const user = moduleOf(thread) ?? thread;
  for (const owner of thingsAt([...thread.sends, ...thread.receives]).map(moduleOf)) {
    if (owner !== user) users.get(owner)?.add(user);
  }
}

/** @type {(thing: Thing) => number} */
export function userCount(thing) {
  return [...(users.get(thing) ?? [])].filter(({ sort }) => sort === "module").length;
}

/**
 * Whether many other modules use its channels.
 * @type {(module: Thing) => boolean}
 */
export function isHub(module) {
  return userCount(module) >= Math.max(4, modules.length / 6);
}

/** @type {(count: number, noun: string) => string} */
export function counted(count, noun) {
  return `${String(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @type {(tag: string, ...children: (Node | string)[]) => HTMLElement} */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @type {(tag: string, settings: Record<string, string | number>, text?: string) => SVGElement} */
export function shape(tag, settings, text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(settings)) made.setAttribute(name, String(value));
  if (text !== undefined) made.append(text);
  return made;
}
