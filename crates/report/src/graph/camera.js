// @ts-check
// Zooming and panning, by pointer and by keyboard.

import { byId } from "./data.js";

/** @import { Point } from "./data.js" */

const ZOOM_STEP = 1.3;
const LARGEST_SCALE = 4;
/** A small picture is not blown up further than this. */
const LARGEST_FIT = 1.25;
/** Below this scale, labels cannot be read. */
const SMALLEST_READABLE = 0.55;
const KEY_STEP = 80;
/** A pointer that moves less than this many pixels clicks. */
const LEAST_DRAG = 4;

const frame = byId("picture");
const camera = { x: 0, y: 0, scale: 1, isFitted: true };
/** @type {Point} */
let extent = [1, 1];

/** @type {(x: number, y: number, scale: number) => void} */
function aim(x, y, scale) {
  Object.assign(camera, { x, y, scale, isFitted: false });
  byId("stage").setAttribute("transform", `matrix(${[scale, 0, 0, scale, x, y].join(" ")})`);
}

/** @type {() => number} */
function fittingScale() {
  const { width, height } = frame.getBoundingClientRect();
  return Math.min(LARGEST_FIT, (width || 1) / extent[0], (height || 1) / extent[1]);
}

/** @type {(size?: Point) => void} */
export function fit(size = extent) {
  extent = size;
  const { width, height } = frame.getBoundingClientRect();
  const scale = fittingScale();
  aim((width - scale * size[0]) / 2, (height - scale * size[1]) / 2, scale);
  camera.isFitted = true;
}

/**
 * Zooms around a point of the window, or else around the middle of the picture.
 * @type {(factor: number, around?: {clientX: number, clientY: number}) => void}
 */
function zoom(factor, around) {
  const { left, top, width, height } = frame.getBoundingClientRect();
  const x = around ? around.clientX - left : width / 2;
  const y = around ? around.clientY - top : height / 2;
  const scale = Math.max(fittingScale() / 2, Math.min(LARGEST_SCALE, camera.scale * factor));
  const ratio = scale / camera.scale;
  aim(x - (x - camera.x) * ratio, y - (y - camera.y) * ratio, scale);
}

/** @type {(x: number, y: number) => void} */
function pan(x, y) {
  aim(camera.x + x, camera.y + y, camera.scale);
}

/**
 * Brings a box to the middle if it is out of sight, or too small to read.
 * @type {(box: Element) => void}
 */
export function reveal(box) {
  const isTiny = camera.scale < SMALLEST_READABLE / 2;
  if (isTiny) zoom(SMALLEST_READABLE / camera.scale);
  const [inner, outer] = [box.getBoundingClientRect(), frame.getBoundingClientRect()];
  const isBeside = inner.left < outer.left || inner.right > outer.right;
  if (isTiny || isBeside || inner.top < outer.top || inner.bottom > outer.bottom) {
    const x = outer.left + outer.right - inner.left - inner.right;
    pan(x / 2, (outer.top + outer.bottom - inner.top - inner.bottom) / 2);
  }
}

/**
 * Whether the key is one of the camera's.
 * @type {(event: KeyboardEvent) => boolean}
 */
export function moveByKey({ key, target }) {
  /** @type {Record<string, Point | undefined>} */
  const arrows = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  const way = target instanceof Node && frame.contains(target) ? arrows[key] : undefined;
  if (way) pan(way[0] * KEY_STEP, way[1] * KEY_STEP);
  else if (key === "+" || key === "=") zoom(ZOOM_STEP);
  else if (key === "-") zoom(1 / ZOOM_STEP);
  else if (key === "0") fit();
  else return false;
  return true;
}

/** @type {{x: number, y: number, isDragging: boolean} | undefined} */
let grip;
frame.addEventListener("pointerdown", (event) => {
  grip = event.button === 0 ? { x: event.clientX, y: event.clientY, isDragging: false } : undefined;
});
frame.addEventListener("pointermove", (event) => {
  if (!grip || event.buttons === 0) return;
  const [x, y] = [event.clientX - grip.x, event.clientY - grip.y];
  if (!grip.isDragging && Math.hypot(x, y) < LEAST_DRAG) return;
  // With the capture, the click that ends the drag goes to the frame and not to a box.
  if (event.isTrusted) frame.setPointerCapture(event.pointerId);
  grip = { x: event.clientX, y: event.clientY, isDragging: true };
  pan(x, y);
});
frame.addEventListener("pointerup", () => (grip = undefined));
frame.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoom(ZOOM_STEP ** (-pixels / 100), event);
  },
  { passive: false },
);
byId("zoom-in").addEventListener("click", () => {
  zoom(ZOOM_STEP);
});
byId("zoom-out").addEventListener("click", () => {
  zoom(1 / ZOOM_STEP);
});
byId("fit").addEventListener("click", () => {
  fit();
});
new ResizeObserver(() => {
  if (camera.isFitted) fit();
}).observe(frame);
