// @ts-check
// The words beside the picture.

import { choosing, link } from "./address.js";
import { at, channels, counted, element, excerpts, files, isHub, isInLibrary } from "./data.js";
import { membersOf, modules, things, thingsAt, threads } from "./data.js";
import { userCount, users } from "./data.js";

/** @import { Channel, Module, Remark, Scene, Thing, Thread } from "./data.js" */

const LONGEST_LIST = 200;
const LINES =
  "A line says that threads at one end use channels that are made at the other. " +
  "The more channels, the thicker it is.";

/** @type {(remark: Remark) => HTMLElement} */
function figure([message, rank]) {
  const [file, line, column, before, marked, after] = at(excerpts, rank);
  const place = element("small", [at(files, file), line, column].join(":"));
  const source = element("pre", before, element("mark", marked), after);
  return element("figure", element("figcaption", `${message} `, place), source);
}

/** @type {(thing: Thing, text?: string) => HTMLElement} */
function linkTo(thing, text = thing.title) {
  const made = link(choosing(thing), text);
  if (thing.sort === "channel") made.style.background = thing.color;
  made.className = thing.sort;
  return made;
}

/** @type {(thing: Thing) => string} */
function detailOf(thing) {
  return thing.detail;
}

/**
 * A heading and a list of links; nothing if the list is empty.
 * @type {(heading: string, listed: Thing[], note?: (thing: Thing) => string) => HTMLElement[]}
 */
function section(heading, listed, note = detailOf) {
  const shown = listed.slice(0, LONGEST_LIST);
  const items = shown.map((each) => element("li", linkTo(each), " ", element("small", note(each))));
  const rest = listed.length - shown.length;
  if (rest > 0) items.push(element("li", `and ${String(rest)} more, which a search finds`));
  return items.length === 0 ? [] : [element("h3", heading), element("ul", ...items)];
}

/** @type {(remarks: Remark[]) => HTMLElement[]} */
function figures(remarks) {
  const rest = remarks.length - LONGEST_LIST;
  const more = rest > 0 ? [element("p", `and ${String(rest)} more, which \`explain\` lists`)] : [];
  return [...remarks.slice(0, LONGEST_LIST).map(figure), ...more];
}

/** @type {(scene: Scene) => HTMLElement[]} */
export function aboutProgram({ id, title, view }) {
  const shown = thingsAt(view.boxes.map(([rank]) => rank));
  /** @type {(sort: string) => Thing[]} */
  const all = (sort) => shown.filter((thing) => thing.sort === sort);
  const buffers = channels.filter(({ noun }) => noun !== "channel").length;
  const totals = [counted(threads.length, "thread"), counted(channels.length - buffers, "channel")];
  if (buffers > 0) totals.push(counted(buffers, "buffer"));
  const summary = `The program has ${totals.join(", ")}, in ${counted(modules.length, "module")}.`;
  const heading = [element("h2", title), element("p", summary)];
  if (id === "whole") {
    const advice = "Choose a channel to see who uses it, and why it has its kind.";
    const lists = [...section("Threads", all("thread")), ...section("Channels", all("channel"))];
    return [...heading, element("p", advice), ...lists];
  }
  const sorted = all("module").sort((a, b) => a.title.localeCompare(b.title, "en"));
  const own = sorted.filter((module) => !isInLibrary(module));
  const hubs = own.filter(isHub).sort((a, b) => userCount(b) - userCount(a));
  return [
    ...heading,
    element("p", LINES),
    element("p", "Choose a module to see its threads and channels."),
    ...section("Most used", hubs, (hub) => `by threads of ${counted(userCount(hub), "module")}`),
    ...section(own.length < sorted.length ? "Your modules" : "Modules", own),
    ...section("In libraries", sorted.filter(isInLibrary)),
  ];
}

/** @type {(module: Module) => HTMLElement[]} */
function aboutModule(module) {
  const members = membersOf(module);
  const library = module.library === null ? "" : `, in the library ${module.library}`;
  return [
    element("h2", module.title),
    element("p", element("small", at(files, module.file) + library)),
    ...section("Threads", members.filter(({ sort }) => sort === "thread")),
    ...section("Channels", members.filter(({ sort }) => sort === "channel")),
    ...section("Uses channels of", modules.filter((owner) => users.get(owner)?.has(module))),
    ...section("Its channels are used by", [...(users.get(module) ?? [])]),
  ];
}

/** @type {(thread: Thread) => HTMLElement[]} */
function aboutThread(thread) {
  const many = thread.isMany ? "There may be many of these threads." : "This is one thread.";
  const unseen = "Code that cmltopo cannot see, such as the clients of a library.";
  return [
    element("h2", thread.title),
    element("p", thread.isUnseen ? unseen : many),
    ...figures(thread.sites),
    ...section("May send on", thingsAt(thread.sends)),
    ...section("May receive from", thingsAt(thread.receives)),
  ];
}

/** @type {(channel: Channel) => HTMLElement[]} */
function aboutChannel(channel) {
  const rank = things.indexOf(channel);
  const reasons = channel.reasons.flatMap(([facts, message, evidence]) => [
    element("h3", `Not proved: ${facts}`),
    element("p", `${message.charAt(0).toUpperCase()}${message.slice(1)}.`),
    ...figures(evidence),
  ]);
  return [
    element("h2", `${channel.title} is ${channel.kind}`),
    element("p", `That is, ${channel.meaning}.`),
    ...section("Senders", threads.filter(({ sends }) => sends.includes(rank))),
    ...section("Receivers", threads.filter(({ receives }) => receives.includes(rank))),
    ...reasons,
    element("h3", "Sites"),
    ...figures(channel.sites),
  ];
}

/** @type {(thing: Thing) => HTMLElement[]} */
export function about(thing) {
  switch (thing.sort) {
    case "folder":
      return [element("h2", thing.title), ...section("Modules", thingsAt(thing.modules))];
    case "module":
      return aboutModule(thing);
    case "thread":
      return aboutThread(thing);
    case "channel":
      return aboutChannel(thing);
  }
}

/** @type {(found: Thing[]) => HTMLElement[]} */
export function aboutSearch(found) {
  const heading = element("h2", found.length === 0 ? "Nothing matches" : "Search");
  return [heading, ...section(`${String(found.length)} found`, found)];
}
