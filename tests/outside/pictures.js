// What the tests in `pictures.rs` do to a page, and how they look at it.
const $ = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const ids = (selector = "") => all(`#stage g${selector}`).map((box) => box.dataset.id).sort();
const box = (id) => all("#stage g").find((each) => each.dataset.id === id);
const click = (node) =>
  node.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true }));
const press = (key, node = document.activeElement) =>
  node.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
const heading = () => $("#details h2").textContent;
const camera = () => $("#stage").transform.baseVal.consolidate().matrix;

function search(text) {
  $("#search").value = text;
  $("#search").dispatchEvent(new Event("input"));
  return all("#details a").map((link) => link.textContent);
}

function back() {
  history.back();
  return new Promise((resolve) => addEventListener("popstate", resolve, { once: true }));
}

const seen = [];
const see = (...values) => seen.push(...values);

async function report(steps) {
  await steps().catch((error) => see(String(error)));
  // The dump of the page would write these characters as entities.
  const escape = (character) => `\\u00${character.charCodeAt(0).toString(16)}`;
  document.body.textContent = JSON.stringify(seen).replace(/[<>&]/g, escape);
}
