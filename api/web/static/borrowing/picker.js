/** Choosing a score of the library by its title. */

import { failure } from "../answers.js";
import { get } from "../api.js";
import { box, element, faint } from "../dom.js";
import { labelled } from "../forms.js";
import { authorship } from "./ties.js";

const OFFERED = 8;
const PAUSE_MILLISECONDS = 200;

/**
 * A search field, and under it a link for each score that matches. Enter follows the first.
 * @param {string} label
 * @param {(id: string) => string} addressOf Where the choice of a score leads.
 * @param {string} excluded The id of a score that is not offered.
 */
export function scorePicker(label, addressOf, excluded) {
  const field = element("input", { type: "search", placeholder: "Title, composer or number" });
  const found = element("div", { className: "tools", ariaLive: "polite" });
  const search = async () => {
    const q = field.value.trim();
    const shown = q ? await matches(q, addressOf, excluded).catch((error) => [failure(error, search)]) : [];
    if (q === field.value.trim()) found.replaceChildren(...shown);
  };
  let timer = 0;
  field.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(search, PAUSE_MILLISECONDS);
  };
  const picker = element("form", { className: "tools picker" }, labelled(label, field), found);
  picker.onsubmit = async (event) => {
    event.preventDefault();
    clearTimeout(timer);
    await search();
    found.querySelector("a")?.click();
  };
  picker.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const stops = [field, ...found.querySelectorAll("a")];
    stops[stops.findIndex((stop) => stop === event.target) + step]?.focus();
  };
  return picker;
}

/** @type {(q: string, addressOf: (id: string) => string, excluded: string) => Promise<HTMLElement[]>} */
async function matches(q, addressOf, excluded) {
  /** @type {{total: number, items: import("../types.js").Summary[]}} */
  const { total, items } = await get("/scores", { q, limit: `${OFFERED}` });
  const offered = items.filter(({ id }) => id !== excluded);
  if (!offered.length) return [faint(items.length ? "No other score matches." : "No score matches.")];
  const links = offered.map((score) => {
    const about = [authorship(score), ...score.corpora].filter(Boolean).join(" · ");
    return element("li", {}, element("a", { href: addressOf(score.id) }, score.title), faint(about));
  });
  const more = total > items.length ? [faint(`${total - items.length} more match. Add a word.`)] : [];
  return [box("", element("ul", { className: "related" }, ...links)), ...more];
}
