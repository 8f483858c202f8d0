/** Shows the view that the address names. */

import { TokenNeeded, useToken } from "./api.js";
import { compareView } from "./compare.js";
import { consoleView } from "./console.js";
import { element, errorBox, faint } from "./dom.js";
import { libraryView } from "./library/view.js";
import { modelsView } from "./models.js";
import { reviewView } from "./review.js";
import { scoreView } from "./score/view.js";
import { searchView } from "./search/view.js";
import { statisticsView } from "./statistics.js";

/** @type {Record<string, (parameters: URLSearchParams) => Promise<Node[]>>} */
const VIEWS = {
  "/search": searchView,
  "/statistics": statisticsView,
  "/review": reviewView,
  "/compare": compareView,
  "/models": modelsView,
  "/cypher": consoleView,
};

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let latest = 0;
let shownPath = "";

async function show() {
  const turn = ++latest;
  const [path, query] = location.hash.slice(1).split("?");
  const parameters = new URLSearchParams(query);
  const id = /^\/scores\/(\w+)$/.exec(path)?.[1];
  const focused = document.activeElement?.id;
  main.ariaBusy = "true";
  if (!main.firstChild) main.append(faint("Loading…"));
  let content;
  try {
    content = await (id ? scoreView(id, parameters) : (VIEWS[path] ?? libraryView)(parameters));
  } catch (error) {
    content = error instanceof TokenNeeded ? [errorBox(error), tokenForm()] : [errorBox(error)];
  }
  if (turn !== latest) return;
  if (path !== shownPath) document.querySelector("dialog")?.close();
  main.replaceChildren(...content);
  main.ariaBusy = "false";
  document.title = `${main.querySelector("h1")?.textContent ?? "Error"} · Scoregraph`;
  for (const link of document.querySelectorAll("header nav a")) {
    link.ariaCurrent = `${link.getAttribute("href") === `#${path in VIEWS ? path : "/"}`}`;
  }
  if (path !== shownPath) scrollTo(0, 0);
  shownPath = path;
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  main.querySelector(".music")?.dispatchEvent(new Event("shown"));
}

function tokenForm() {
  const field = element("input", { type: "password", required: true, ariaLabel: "Token" });
  const form = element("form", { className: "bar" }, field, element("button", {}, "Sign in"));
  form.onsubmit = (event) => {
    event.preventDefault();
    useToken(field.value.trim());
    show();
  };
  return form;
}

addEventListener("hashchange", show);
show();
