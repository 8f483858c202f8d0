/** A score's other editions, and the button that stores a new one. */

import { address, scoreLink } from "../address.js";
import { follow, post } from "../api.js";
import { box, button, counted, element, errorBox } from "../dom.js";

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

/** @param {string} id */
export function newEditionButton(id) {
  const picker = element("input", { type: "file", hidden: true, ariaLabel: "The new edition's file" });
  const choose = button("New edition…", () => picker.click());
  choose.title = "Replace this score by a corrected file. Annotations and corrections are carried over.";
  picker.onchange = async () => {
    const [file] = picker.files ?? [];
    if (!file) return;
    const [body, form] = [new FormData(), choose.closest(".form")];
    body.set("file", file);
    body.set("replaces", id);
    form?.querySelector(":scope > .error")?.remove();
    Object.assign(choose, { disabled: true, textContent: "Storing…" });
    try {
      const job = await follow((await post("/scores", body)).job_id);
      location.hash = address(`/scores/${job.score_id}`);
    } catch (error) {
      form?.append(errorBox(error));
    } finally {
      Object.assign(choose, { disabled: false, textContent: "New edition…" });
      picker.value = "";
    }
  };
  return [choose, picker];
}
