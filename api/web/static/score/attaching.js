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
  /** @type {Map<File, {items: Record<string, number>, preferred: string[], warnings: string[]}>} */
  const added = new Map();
  const submit = element("button", { className: "primary" }, "Add");
  const add = async () => {
    submit.disabled = true;
    try {
      // After a refusal, only the files that are left are sent again.
      for (const { file, field } of asked.filter(({ file }) => !added.has(file))) {
        added.set(file, await attach(desk.id, file, field.value.trim()));
        field.disabled = true;
        desk.saver.news = [...added]
          .map(([{ name }, { items }]) => `Added ${labelCount(items)} from ${name}.`)
          .join(" ");
        desk.saver.changed();
      }
    } finally {
      submit.disabled = false;
    }
    asking.close();
    const answers = [...added.values()];
    const warnings = answers.flatMap((answer) => answer.warnings);
    if (warnings.length || answers.some(({ preferred }) => !preferred.length))
      await analysesDialog(desk, warnings);
  };
  const hint = faint("Left empty, the author is the one whom the file names.");
  const asking = dialog(
    "Add an analysis",
    submitting("tools", add, ...asked.map(({ question }) => question), hint, box("row", submit)),
  );
  asked[0].field.focus();
  asked[0].field.select();
}

/** @param {Record<string, number>} items */
const labelCount = (items) =>
  counted(
    Object.values(items).reduce((sum, count) => sum + count, 0),
    "label",
  );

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
      warning.textContent = `This replaces the ${file.name} of ${replaced.author}, with ${extentOf(replaced)}.`;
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
