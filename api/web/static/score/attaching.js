/** Adding a person's analysis file to the score that is shown, by a button or by dropping it. */

import { get, post, scorePath } from "../api.js";
import { authorName } from "../changes.js";
import {
  box,
  counted,
  dialog,
  element,
  faint,
  fileButton,
  messageOf,
  submitting,
  takesDrops,
} from "../dom.js";
import { labelled } from "../forms.js";
import { analysesDialog, analysesOf, extentOf } from "./analyses.js";

/** @typedef {import("./desk.js").Desk} Desk */
/** @typedef {{items: Record<string, number>, corrections: number, warnings: string[]}} Added */

/** @param {Desk} desk */
export const addAnalysisButton = (desk) =>
  fileButton("Add an analysis…", "An analysis file", (files) => askForAuthors(desk, files), "quiet");

/** @param {Desk} desk */
export function acceptAnalyses(desk) {
  takesDrops(desk.frame, (files) => {
    if (files.length)
      askForAuthors(desk, files).catch((error) => dialog("Add an analysis", box("error", messageOf(error))));
  });
}

/**
 * The file may be a student's, so she is asked before it is stored under her name.
 * @type {(desk: Desk, files: File[]) => Promise<void>}
 */
async function askForAuthors(desk, files) {
  const [me, stored] = await Promise.all([get("/me"), analysesOf(desk.id)]);
  const name = files.length === 1 ? (me.name ?? authorName() ?? "") : "";
  const asked = files.map((file) => ({ file, ...authorQuestion(file, name, stored) }));
  /** @type {Map<File, Added>} */
  const added = new Map();
  const submit = element("button", { className: "primary" }, "Add");
  const add = async () => {
    submit.disabled = true;
    try {
      // After a refusal, only the files that are left are sent again.
      for (const { file, field } of asked.filter(({ file }) => !added.has(file))) {
        added.set(file, await attach(desk.id, file, field.value.trim()));
        field.disabled = true;
        desk.saver.news = [...added].map(([{ name }, answer]) => newsOf(name, answer)).join(" ");
        desk.saver.changed();
      }
    } finally {
      submit.disabled = false;
      if (!asking.open) showWarnings();
    }
    asking.close();
  };
  // Also when she closes the dialog early, or gives up after one file of several was refused.
  const showWarnings = () => {
    const warned = [...added].filter(([, { warnings }]) => warnings.length);
    const texts = warned.flatMap(([{ name }, answer]) => [newsOf(name, answer), ...answer.warnings]);
    if (texts.length) analysesDialog(desk, texts).catch(() => dialog("Add an analysis", texts.join(" ")));
  };
  const hint = faint("Left empty, the author is the one whom the file names.");
  const asking = dialog(
    "Add an analysis",
    submitting("tools", add, ...asked.map(({ question }) => question), hint, box("row", submit)),
  );
  asking.addEventListener("close", () => submit.disabled || showWarnings());
  asked[0].field.focus();
  asked[0].field.select();
}

/** @type {(name: string, answer: Added) => string} */
function newsOf(name, { items, corrections }) {
  const counts = { label: Object.values(items).reduce((sum, count) => sum + count, 0), correction: corrections };
  const parts = Object.entries(counts).flatMap(([unit, count]) => (count ? counted(count, unit) : []));
  return `Added ${parts.join(" and ") || "nothing"} from ${name}.`;
}

/**
 * @param {File} file
 * @param {string} name
 * @param {import("../types.js").Analysis[]} stored
 */
function authorQuestion(file, name, stored) {
  const field = element("input", { value: name, maxLength: 200 });
  const warning = element("p", { className: "warning", role: "status" });
  field.oninput = () => warn();
  const warn = () => {
    const replaced = stored.find((other) => other.file === file.name && other.author === field.value.trim());
    warning.hidden = !replaced;
    if (replaced)
      warning.textContent = `${replaced.author} has a ${file.name} here, with ${extentOf(replaced)}. A new version replaces it.`;
  };
  warn();
  return { field, question: box("tools", labelled(`Author of ${file.name}`, field), warning) };
}

/** @type {(scoreId: string, file: File, author: string) => Promise<any>} */
function attach(scoreId, file, author) {
  const body = new FormData();
  body.set("file", file);
  if (author) body.set("author", author);
  return post(`${scorePath(scoreId)}/annotations`, body);
}
