/** A score's other editions, and the button that stores a new one. */

import { address, scoreLink } from "../address.js";
import { follow, post } from "../api.js";
import { box, counted, element, fileButton } from "../dom.js";

/** @typedef {{replaces: string | null, replaced_by: string | null, left_behind: string[]}} Editions */

/** @param {Editions} editions */
export function editionNotices({ replaces, replaced_by, left_behind }) {
  const notices = [];
  if (replaced_by) {
    const text = "This edition has been replaced. It is no longer listed, searched or counted, and cannot be changed. ";
    notices.push(box("warning", text, scoreLink(replaced_by, "Go to the next edition")));
  }
  if (replaces) {
    const earlier = scoreLink(replaces, "an earlier edition");
    const labels = element("ul", {}, ...left_behind.map((label) => element("li", {}, label)));
    const summary = element("summary", {}, `${counted(left_behind.length, "label")} of it no longer fit and stayed there`);
    const rest = left_behind.length ? [".", element("details", {}, summary, labels)] : [", and has all its labels."];
    notices.push(box("notice", "This replaces ", earlier, ...rest));
  }
  return notices;
}

/**
 * @param {string} id
 * @param {string} className
 */
export function newEditionButton(id, className = "") {
  const replace = async (/** @type {File[]} */ [file]) => {
    const body = new FormData();
    body.set("file", file);
    body.set("replaces", id);
    Object.assign(choose, { disabled: true, textContent: "Storing…" });
    try {
      const job = await follow((await post("/scores", body)).job_id);
      location.hash = address(`/scores/${job.score_id}`);
    } finally {
      Object.assign(choose, { disabled: false, textContent: "Replace…" });
    }
  };
  const [choose, picker] = fileButton("Replace…", "The new edition's file", replace, className);
  picker.multiple = false;
  choose.title = "Replace this score by a new edition. Annotations, corrections and comments are carried over.";
  return [choose, picker];
}
