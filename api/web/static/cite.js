/** A reference to a passage, to copy into a paper. */

import { get, scorePath } from "./api.js";
import { box, button, dialog, element, errorBox, faint } from "./dom.js";
import { labelled } from "./forms.js";
import { allSaved } from "./score/saving.js";

/** @typedef {{onset?: number, duration?: number, labels: string}} Passage Without a time, the whole score. */

/**
 * @param {string} scoreId
 * @param {Passage} passage
 * @returns {Promise<import("./types.js").Citation>}
 */
export function citationOf(scoreId, { onset, duration, labels }) {
  /** @type {Record<string, string>} */
  const time = onset === undefined ? {} : { onset: `${onset}`, duration: `${duration || 0.001}` };
  return get(`${scorePath(scoreId)}/citation`, { ...time, labels, page_url: location.origin + location.pathname });
}

/** @type {(scoreId: string, passage: Passage | (() => Passage), className?: string) => HTMLElement} */
export function citeButton(scoreId, passage, className = "") {
  const cite = async () => {
    await allSaved();
    const { text, bibtex, url } = await citationOf(scoreId, typeof passage === "function" ? passage() : passage);
    const promise = faint("The link always opens this edition, and tells its reader if the labels have changed since.");
    dialog("Cite", copyable("Reference", text, 6), copyable("Link", url, 2), copyable("BibTeX", bibtex, 6), promise);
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

/**
 * For the reader of a cited link: whose the labels are, and whether they are still the cited ones.
 * @type {(scoreId: string, passage: Passage, cited: string) => Promise<HTMLElement[]>}
 */
export async function citationNotice(scoreId, passage, cited) {
  try {
    const { fingerprint, analyses } = await citationOf(scoreId, passage);
    const whose = analyses.map((sentence) => `${sentence}.`).join(" ");
    if (fingerprint === cited) return [box("notice", `The labels are as they were cited. ${whose}`)];
    return [box("warning", `The labels here have changed since they were cited. Now: ${whose || "there are none."}`)];
  } catch (error) {
    return [errorBox(error)];
  }
}
