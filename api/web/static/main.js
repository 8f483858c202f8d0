/** Shows the view that the address names. */

import { TokenNeeded, useToken } from "./api.js";
import { element, errorBox } from "./dom.js";
import { libraryView } from "./library.js";
import { scoreView } from "./score.js";

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let latest = 0;

async function show() {
  const turn = ++latest;
  const [path, query] = location.hash.slice(1).split("?");
  const parameters = new URLSearchParams(query);
  const id = /^\/scores\/(\w+)$/.exec(path)?.[1];
  const focused = document.activeElement?.id;
  main.ariaBusy = "true";
  if (!main.firstChild) main.append(element("p", { className: "faint" }, "Loading…"));
  let content;
  try {
    content = await (id ? scoreView(id, parameters, main.clientWidth) : libraryView(parameters));
  } catch (error) {
    content = error instanceof TokenNeeded ? [errorBox(error), tokenForm()] : [errorBox(error)];
  }
  if (turn !== latest) return;
  main.replaceChildren(...content);
  main.ariaBusy = "false";
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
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
