/** Shows the view that the address names. */

import { failure } from "./answers.js";
import { TokenNeeded, request, useToken } from "./api.js";
import { dialog, element, errorBox, faint } from "./dom.js";
import { notePlace, returnToPlace } from "./returning.js";
import { openingContent } from "./score/content.js";
import { allSaved, refusalsElsewhere } from "./score/saving.js";
import { keepingTyped, numberFinished } from "./typed_text.js";

/** @type {Record<string, () => Promise<(parameters: URLSearchParams) => Promise<Node[]>>>} Each is loaded when it is first shown. */
const VIEWS = {
  "/search": async () => (await import("./search/view.js")).searchView,
  "/statistics": async () => (await import("./statistics/view.js")).statisticsView,
  "/review": async () => (await import("./review/view.js")).reviewView,
  "/compare": async () => (await import("./compare.js")).compareView,
  "/shared": async () => (await import("./borrowing/comparison.js")).comparisonView,
  "/models": async () => (await import("./models.js")).modelsView,
  "/cypher": async () => (await import("./console/view.js")).consoleView,
};
const library = async () => (await import("./library/view.js")).libraryView;

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let latest = 0;
let shownPath = "";

async function show() {
  const turn = ++latest;
  const asked = performance.now();
  const [named, query] = location.hash.slice(1).split("?");
  const path = named || "/";
  const parameters = new URLSearchParams(query);
  const id = /^\/scores\/(\w+)$/.exec(path)?.[1];
  notePlace();
  main.ariaBusy = "true";
  if (!main.firstChild) main.append(faint("Loading…"));
  let content;
  try {
    announce("leaving");
    await allSaved();
    if (id) content = await showScore(id, parameters);
    else content = await (await (VIEWS[path] ?? library)())(parameters);
  } catch (error) {
    if (turn !== latest) return;
    if (error instanceof TokenNeeded) content = [errorBox(error), tokenForm(show)];
    else if (path === shownPath && main.querySelector("h1")) return keepView(unshown(error));
    else content = [unshown(error)];
  }
  await numberFinished();
  if (turn !== latest) return;
  if (path !== shownPath) document.querySelector("dialog")?.close();
  // More may have been typed while the next view was loading.
  announce("leaving");
  const focused = document.activeElement?.id;
  const replace = () => main.replaceChildren(...refusalsElsewhere(id), ...content);
  if (path === shownPath) keepingTyped(main, asked, replace);
  else replace();
  main.ariaBusy = "false";
  document.title = `${main.querySelector("h1")?.textContent ?? "Error"} · Scoregraph`;
  for (const link of document.querySelectorAll("header nav a")) {
    link.ariaCurrent = `${link.getAttribute("href") === `#${path in VIEWS ? path : "/"}`}`;
  }
  if (path !== shownPath) scrollTo(0, 0);
  shownPath = path;
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  announce("shown");
  returnToPlace();
}

/**
 * Why a view could not be shown, and the way to try again.
 * @param {unknown} error
 */
function unshown(error) {
  // The browser asks for a module that has failed to load only with the whole page.
  const reload = () => request("GET", "/me").then(() => location.reload());
  const isModule = error instanceof TypeError && /import/i.test(error.message);
  // A score that stays puts its own address back.
  const asked = location.hash;
  const again = () => (location.hash === asked ? show() : location.replace(asked));
  const notice = isModule ? failure("The server does not answer.", reload) : failure(error, again);
  notice.id = "unshown";
  return notice;
}

/**
 * The view stays as it is, with all that is typed in it, under the notice of a failure.
 * @param {HTMLElement} notice
 */
function keepView(notice) {
  document.getElementById(notice.id)?.remove();
  main.prepend(notice);
  main.ariaBusy = "false";
  notice.scrollIntoView({ block: "nearest" });
  announce("staying");
}

/**
 * Tell the score that is on the page, if there is one.
 * @param {"leaving" | "staying" | "shown"} name
 */
function announce(name) {
  main.querySelector(".music")?.dispatchEvent(new Event(name));
}

/**
 * The server engraves while the view's modules load.
 * @type {(id: string, parameters: URLSearchParams) => Promise<Node[]>}
 */
async function showScore(id, parameters) {
  const coming = openingContent(id, parameters);
  coming.catch(() => {});
  return (await import("./score/view.js")).scoreView(id, parameters, coming);
}

/** @param {() => void} signedIn */
function tokenForm(signedIn) {
  const field = element("input", { type: "password", required: true, ariaLabel: "Token" });
  const form = element("form", { className: "bar" }, field, element("button", {}, "Sign in"));
  form.onsubmit = (event) => {
    event.preventDefault();
    useToken(field.value.trim());
    signedIn();
  };
  return form;
}

/** An action has been refused. The view stays under the form, with all that is typed in it. */
function askForToken() {
  if (main.ariaBusy === "true" || document.querySelector("input[type=password]")) return;
  const asking = dialog("Sign in", faint("This needs a token. Sign in, and try it again."), tokenForm(() => asking.close()));
}

addEventListener("tokenneeded", askForToken);
addEventListener("hashchange", show);
show();
