"use strict";
const byId = (id) => document.getElementById(id);
const channels = JSON.parse(byId("channels").textContent);
const picture = document.querySelector("svg");
const edges = [...picture.querySelectorAll("path")];
const columns = [0, 1, 2].map((rank) => [...picture.querySelectorAll(`.column${rank}`)]);
const hiddenKinds = new Set();

/** @type {(tag: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @type {(excerpt: {message: string, place: string, source: string[]}) => HTMLElement} */
function figure({ message, place, source }) {
  const caption = element("figcaption", `${message} `, element("span", place));
  return element("figure", caption, element("pre", source[0], element("mark", source[1]), source[2]));
}

/** @param {number} rank */
function choose(rank) {
  const { name, kind, meaning, sites, reasons } = channels[rank];
  const id = `c${rank}`;
  columns[1].forEach((node) => node.classList.toggle("chosen", node.id === id));
  edges.forEach((edge) => edge.classList.toggle("chosen", [edge.dataset.from, edge.dataset.to].includes(id)));
  const why = reasons.flatMap(({ fact, message, evidence }) => [element("h3", `Not ${fact}: ${message}`), ...evidence.map(figure)]);
  const heading = [element("h2", `${name} is ${kind}`), element("p", `That is, ${meaning}.`)];
  byId("details").replaceChildren(...heading, ...why, element("h3", "Sites"), ...sites.map(figure));
}

/** Hides what the filters leave out, and closes the gaps. */
function filter() {
  const file = byId("file").value;
  const passes = (channel) => !hiddenKinds.has(channel.kind) && (file === "" || channel.file === file);
  const kept = new Set(channels.flatMap((channel, rank) => (passes(channel) ? [`c${rank}`] : [])));
  const keptEdges = new Set(edges.filter((edge) => kept.has(edge.dataset.from) || kept.has(edge.dataset.to)));
  const isWhole = kept.size === channels.length;
  byId("count").value = `${kept.size} of ${channels.length} channels`;
  keptEdges.forEach((edge) => kept.add(edge.dataset.from).add(edge.dataset.to));

  const shown = columns.map((nodes) => nodes.filter((node) => isWhole || kept.has(node.id)));
  const top = Number(picture.dataset.top);
  const height = Number(picture.dataset.row) * Math.max(1, ...shown.map((nodes) => nodes.length));
  const middles = new Map(shown.flatMap((nodes) => nodes.map((node, rank) => [node.id, top + ((rank + 0.5) * height) / nodes.length])));
  for (const node of columns.flat()) {
    node.classList.toggle("hidden", !middles.has(node.id));
    if (middles.has(node.id)) node.transform.baseVal.getItem(0).matrix.f = middles.get(node.id) - 19;
  }
  edges.forEach((edge) => edge.classList.toggle("hidden", !keptEdges.has(edge)));
  for (const edge of keptEdges) {
    const [, start, , , middle, , , , end] = edge.getAttribute("d").split(" ");
    const [from, to] = [middles.get(edge.dataset.from), middles.get(edge.dataset.to)];
    edge.setAttribute("d", `M ${start} ${from} C ${middle} ${from} ${middle} ${to} ${end} ${to}`);
  }
  picture.viewBox.baseVal.height = top + height + 6;
}

for (const [kind, color] of new Map(channels.map(({ kind, color }) => [kind, color]))) {
  const box = Object.assign(element("input"), { type: "checkbox", checked: true, value: kind });
  box.addEventListener("change", () => {
    if (box.checked) hiddenKinds.delete(kind);
    else hiddenKinds.add(kind);
    filter();
  });
  byId("kinds").appendChild(element("label", box, kind)).style.background = color;
}
for (const file of new Set(channels.map(({ file }) => file))) byId("file").add(new Option(file, file));
byId("file").addEventListener("change", filter);
columns[1].forEach((node, rank) => {
  node.setAttribute("tabindex", "0");
  node.setAttribute("role", "button");
  node.addEventListener("click", () => choose(rank));
  node.addEventListener("focus", () => choose(rank));
});
filter();
