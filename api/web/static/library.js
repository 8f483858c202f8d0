/** The list of scores, with search and upload. */

import { listScores, upload } from "./api.js";
import { element, errorBox, pager } from "./dom.js";

const PER_PAGE = 50;
const uploads = element("ul", { className: "uploads", ariaLive: "polite" });

/** @param {URLSearchParams} parameters */
export async function libraryView(parameters) {
  const page = Math.max(Number(parameters.get("page")) || 1, 1);
  const text = parameters.get("q") ?? "";
  const offset = `${(page - 1) * PER_PAGE}`;
  const { total, items } = await listScores({ q: text, offset, limit: `${PER_PAGE}` });
  document.title = "Scoregraph";
  const nothing = text ? "No title or composer matches." : "No scores yet. Add some files.";
  return [
    element("h1", {}, "Library"),
    element("p", { className: "faint" }, `${total.toLocaleString()} score${total === 1 ? "" : "s"}`),
    element("div", { className: "bar" }, searchForm(text), ...uploadControls()),
    uploads,
    items.length ? table(items) : element("p", {}, nothing),
    element("div", { className: "bar" }, pager(page, Math.ceil(total / PER_PAGE))),
  ];
}

/** @param {string} text */
function searchForm(text) {
  const hint = "Search titles and composers";
  const field = element("input", { id: "search", type: "search", value: text });
  field.placeholder = field.ariaLabel = hint;
  const form = element("form", { role: "search" }, field);
  form.onsubmit = (event) => {
    event.preventDefault();
    location.hash = `#/?${new URLSearchParams({ q: field.value })}`;
  };
  return form;
}

function uploadControls() {
  const picker = element("input", { type: "file", multiple: true, hidden: true });
  picker.onchange = () => [...(picker.files ?? [])].forEach(send);
  return [element("button", { className: "end", onclick: () => picker.click() }, "Add scores"), picker];
}

/** @param {File} file */
async function send(file) {
  const line = element("li", { className: "faint" }, `${file.name}: analysing…`);
  uploads.append(line);
  try {
    const job = await upload(file);
    if (job.error) throw new Error(job.error);
    line.replaceChildren(element("a", { href: `#/scores/${job.score_id}` }, file.name), " is ready.");
    if (uploads.isConnected) dispatchEvent(new HashChangeEvent("hashchange"));
  } catch (error) {
    line.replaceChildren(errorBox(error));
  }
}

/** @param {import("./api.js").Summary[]} scores */
function table(scores) {
  const classes = ["", "", "wide", "wide number", "wide"];
  /** @type {(tag: "th" | "td", cells: (Node | string)[]) => HTMLElement} */
  const row = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, i) => element(tag, { className: classes[i] }, cell)));
  const rows = scores.map((score) =>
    row("td", [
      element("a", { href: `#/scores/${score.id}` }, score.title),
      score.composer ?? "",
      score.corpora.join(", "),
      score.notes.toLocaleString(),
      score.tasks.join(", "),
    ]),
  );
  const head = row("th", ["Title", "Composer", "Corpus", "Notes", "Analyses"]);
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
}
