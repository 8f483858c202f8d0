/** A reference to a passage, to copy into a paper. */

import { get, scorePath } from "./api.js";
import { box, button, dialog, element, faint } from "./dom.js";
import { labelled } from "./forms.js";

/**
 * Without a time, the whole score. `seen` is the `state` of the engraving that she has before her.
 * @typedef {{onset?: number, duration?: number, labels: string, as_of?: string, seen?: number, motif?: string}} Passage
 */

/**
 * @param {string} scoreId
 * @param {Passage} passage
 * @returns {Promise<import("./types.js").Citation>}
 */
export function citationOf(scoreId, { onset, duration, labels, as_of, seen, motif }) {
  /** @type {Record<string, string>} */
  const time = onset === undefined ? {} : { onset: `${onset}`, duration: `${duration || 0.001}` };
  /** @type {Record<string, string>} */
  const former = { ...(as_of && { as_of }), ...(seen && { seen: `${seen}` }), ...(motif && { motif }) };
  return get(`${scorePath(scoreId)}/citation`, { ...time, ...former, labels, page_url: location.origin + location.pathname });
}

/** @type {(scoreId: string, passage: () => Passage | Promise<Passage>, className?: string) => HTMLElement} */
export function citeButton(scoreId, passage, className = "") {
  const cite = async () => {
    const { text, bibtex, url, outdated } = await citationOf(scoreId, await passage());
    const news = outdated ? [box("warning", "This cites the labels on your page. They have changed since; reload it to cite today’s.")] : [];
    const promise = faint("The link always opens this edition, with the labels as they are shown now.");
    dialog("Cite", ...news, copyable("Reference", text, 6), copyable("Link", url, 2), copyable("BibTeX", bibtex, 6), promise);
  };
  return button("Cite", cite, className);
}

/** @type {(name: string, value: string, rows: number) => HTMLElement} */
function copyable(name, value, rows) {
  const field = element("textarea", { value, rows, readOnly: true });
  const copy = button(`Copy ${name === "BibTeX" ? name : name.toLowerCase()}`, async () => {
    field.select();
    // Without TLS, a page on another machine has no clipboard.
    if (!navigator.clipboard) throw new Error("The text is selected. Press Ctrl+C to copy it.");
    await navigator.clipboard.writeText(value);
    copied.textContent = "Copied.";
  });
  const copied = element("p", { className: "faint", role: "status" });
  return box("tools", labelled(name, field), box("row", copy, copied));
}
