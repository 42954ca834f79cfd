// @ts-check
// Draws a view that has been laid out, and lights up a box with its neighbours.

import { address, choosing, go } from "./address.js";
import { fit, reveal } from "./camera.js";
import { at, byId, counted, hasLibraries, isHub, isInLibrary, moduleOf } from "./data.js";
import { shape, things } from "./data.js";

/** @import { Box, Line, Module, Point, Thing, View } from "./data.js" */

/** As in `layout.rs`. */
const BOX_HEIGHT = 40;
const CHANNEL_RADIUS = 15;
const BEND_RADIUS = 8;

/** @type {{thing: Thing, node: SVGElement}[]} */
let drawnBoxes = [];
/** @type {{ends: Thing[], node: SVGElement}[]} */
let drawnLines = [];

/**
 * Where a straight line from the middle of `other` meets the border of `box`.
 * @type {(box: Box, other: Box) => Point}
 */
function border([, left, top, width, height], other) {
  const x = other[1] + other[3] / 2 - left - width / 2;
  const y = other[2] + other[4] / 2 - top - height / 2;
  const share = Math.min(width / 2 / Math.abs(x), height / 2 / Math.abs(y));
  return [left + width / 2 + share * x, top + height / 2 + share * y];
}

/**
 * Round bends tell a line that turns from two that cross.
 * @type {(route: Point[]) => string}
 */
function rounded(route) {
  /** @type {(from: Point, to: Point) => string} */
  const towards = ([x, y], to) => {
    const share = Math.min(0.5, BEND_RADIUS / Math.hypot(to[0] - x, to[1] - y));
    return [x + share * (to[0] - x), y + share * (to[1] - y)].join(" ");
  };
  const steps = route.map((point, rank) => {
    const [before, after] = [route[rank - 1], route[rank + 1]];
    if (!before || !after) return `${before ? "L" : "M"} ${point.join(" ")}`;
    return `L ${towards(point, before)} Q ${point.join(" ")} ${towards(point, after)}`;
  });
  return steps.join(" ");
}

/** @type {(line: Line, boxes: Box[]) => {ends: Thing[], node: SVGElement}} */
function drawLine([from, to, isTwoWay, channelCount, route], boxes) {
  const [first, last] = [at(boxes, from), at(boxes, to)];
  const ends = [first, last].map(([rank]) => at(things, rank));
  const node = shape("path", {
    d: rounded(route.length > 0 ? route : [border(first, last), border(last, first)]),
    "stroke-width": Math.min(4.5, 1 + 0.25 * channelCount),
  });
  node.classList.toggle("two-way", isTwoWay === 1);
  node.classList.toggle("of-frames", first[4] > BOX_HEIGHT && last[4] > BOX_HEIGHT);
  node.classList.toggle("loose", route.length === 0);
  const way = ends.map(({ title }) => title).join(isTwoWay ? " ↔ " : " → ");
  node.append(shape("title", {}, `${way}: ${counted(channelCount, "channel")}`));
  return { ends, node };
}

/** @type {(thing: Thing, width: number, height: number) => SVGElement[]} */
function outline(thing, width, height) {
  const size = { width, height };
  switch (thing.sort) {
    case "folder":
      return [shape("rect", { y: -6, width: 34, height: 10, rx: 2 }), shape("rect", size)];
    case "module":
      return [shape("rect", size)];
    case "thread":
      return (thing.isMany ? [4, 0] : [0]).map((x) => shape("rect", { ...size, x, y: x, rx: 2 }));
    case "channel":
      return [shape("rect", { ...size, rx: CHANNEL_RADIUS, fill: thing.color })];
  }
}

/** @type {(box: Box, home: Module | undefined) => {thing: Thing, node: SVGElement}} */
function drawBox([rank, x, y, width, height], home) {
  const thing = at(things, rank);
  const isAtHome = home !== undefined && moduleOf(thing) === home;
  const node = shape("g", {
    class: thing.sort,
    transform: `translate(${[x, y].join(" ")})`,
    tabindex: 0,
    role: "link",
    "aria-label": `${thing.sort} ${thing.title}, ${thing.detail}`,
    "data-id": thing.id,
  });
  node.classList.toggle("guest", home !== undefined && !isAtHome);
  node.classList.toggle("library", isInLibrary(thing));
  node.classList.toggle("own", hasLibraries && thing.module !== null && !isInLibrary(thing));
  node.classList.toggle("unseen", thing.sort === "thread" && thing.isUnseen);
  node.classList.toggle("hub", thing.sort === "module" && isHub(thing));
  const isFrame = height > BOX_HEIGHT;
  node.classList.toggle("frame", isFrame);
  const title = isAtHome ? thing.short : thing.title;
  node.append(...outline(thing, width, height));
  node.append(shape("text", { x: width / 2, y: isFrame ? 22 : 17, class: "title" }, title));
  if (!isFrame) node.append(shape("text", { x: width / 2, y: 32, class: "detail" }, thing.detail));
  respond(node, thing);
  return { thing, node };
}

/** @type {(node: SVGElement, thing: Thing) => void} */
function respond(node, thing) {
  node.addEventListener("click", () => {
    go(choosing(thing));
  });
  node.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") go(choosing(thing));
  });
  node.addEventListener("pointerenter", () => {
    light(thing);
  });
  node.addEventListener("focus", () => {
    light(thing);
    if (node.matches(":focus-visible")) reveal(node);
  });
  for (const type of ["pointerleave", "blur"]) {
    node.addEventListener(type, () => {
      light(address.chosen);
    });
  }
}

/**
 * Shows the lines of a box, the loose ones too, and dims what they do not lead to.
 * @type {(thing: Thing | undefined) => void}
 */
function light(thing) {
  const near = new Set([thing]);
  if (thing?.sort === "folder") for (const rank of thing.modules) near.add(things[rank]);
  for (const { ends, node } of drawnLines) {
    const isLit = thing !== undefined && ends.includes(thing);
    node.classList.toggle("lit", isLit);
    if (isLit) for (const end of ends) near.add(end);
  }
  for (const box of drawnBoxes) box.node.classList.toggle("lit", near.has(box.thing));
  const isDrawn = drawnBoxes.some((box) => box.thing === thing);
  byId("stage").classList.toggle("has-light", isDrawn);
}

/**
 * The members of `home` go by their short names, and the other boxes are its guests.
 * @type {(view: View, home: Module | undefined) => void}
 */
export function draw({ size, boxes, lines }, home) {
  drawnLines = lines.map((line) => drawLine(line, boxes));
  drawnBoxes = boxes.map((box) => drawBox(box, home));
  const all = document.createDocumentFragment();
  // Lines come last, so that the second outline of a box hides no arrowhead.
  for (const { node } of [...drawnBoxes, ...drawnLines]) all.append(node);
  byId("stage").replaceChildren(all);
  fit(size);
}

/**
 * Marks the chosen box and the matches of a search, and fades what the filters leave out.
 * @type {(passes: (thing: Thing) => boolean, found: Set<Thing | undefined>) => void}
 */
export function mark(passes, found) {
  const left = new Set(drawnBoxes.map(({ thing }) => thing).filter((thing) => !passes(thing)));
  for (const { thing, node } of drawnBoxes) {
    node.classList.toggle("filtered", left.has(thing));
    node.classList.toggle("found", found.has(thing));
    node.classList.toggle("chosen", thing === address.chosen);
  }
  for (const { ends, node } of drawnLines) {
    node.classList.toggle("filtered", ends.some((end) => left.has(end)));
  }
  light(address.chosen);
}

/** @type {() => void} */
export function revealChosen() {
  const chosen = drawnBoxes.find(({ thing }) => thing === address.chosen);
  if (chosen) reveal(chosen.node);
}
