/** Preferring or removing an analysis in many scores at once. */

import { scoreLink } from "../address.js";
import { post } from "../api.js";
import { box, counted, dialog, element, faint } from "../dom.js";
import { labelled } from "../forms.js";
import { ask, idBatches, named } from "./dialogs.js";

/** @typedef {import("../types.js").Summary} Summary */
/** @typedef {{name: string, scores: number, preferred: number}} Offered */
/** @typedef {{changed: number, unchanged: number, skipped: {score_id: string, title: string, reason: string}[]}} Outcome */

const TASKS = { "": "All", harmony: "Roman numerals", figures: "Figures", symbols: "Chord symbols", keys: "Keys", cadence: "Cadences", form: "Form" };

/** @type {(scores: Summary[], done: () => void) => Promise<void>} */
export async function analysesDialog(scores, done) {
  const offered = await offeredIn(scores);
  const title = `Analyses of ${named(scores)}`;
  if (!offered.length) return void dialog(title, element("p", {}, "There is no analysis yet."));
  const choices = offered.map(({ name }) => element("input", { type: "radio", name: "analysis", value: name, required: true }));
  const counts = offered.map((one) => faint(extentOf(one)));
  const lines = offered.map(({ name }, index) => element("label", { className: "tick" }, choices[index], box("", name, counts[index])));
  /** @param {number} index */
  const requireSameCount = async (index) => {
    const now = (await offeredIn(scores)).find(({ name }) => name === offered[index].name);
    if (!now || now.scores <= offered[index].scores) return;
    offered[index] = now;
    counts[index].textContent = extentOf(now);
    throw new Error(`Nothing is removed, since “${now.name}” is in more scores by now. Look at the count, and remove it again.`);
  };
  const task = element("select", {}, ...Object.entries(TASKS).map(([value, text]) => element("option", { value }, text)));
  const removing = element("input", { type: "checkbox" });
  const run = async () => {
    const choice = { name: choices.find((x) => x.checked)?.value, task: task.value || null };
    if (removing.checked) await requireSameCount(choices.findIndex((x) => x.checked));
    const outcomes = [];
    for (const ids of idBatches(scores)) outcomes.push(await post(removing.checked ? "/analyses/remove" : "/analyses/prefer", { ids, ...choice }));
    report(`“${choice.name}” is ${removing.checked ? "removed from" : "now preferred in"}`, outcomes);
  };
  const removal = element("label", { className: "tick" }, removing, "Remove it from these scores, instead of preferring it");
  const opened = ask(title, "Prefer", run, done, box("tools offered", ...lines), labelled("For the labels", task), removal);
  removing.onchange = () => (/** @type {HTMLElement} */ (opened.querySelector(".primary")).textContent = removing.checked ? "Remove" : "Prefer");
}

/** @param {Offered} one */
const extentOf = (one) => `In ${counted(one.scores, "score")}, and preferred in ${one.preferred.toLocaleString("en")}`;

/** @type {(scores: Summary[]) => Promise<Offered[]>} */
async function offeredIn(scores) {
  /** @type {Offered[][]} */
  const batches = await Promise.all(idBatches(scores).map((ids) => post("/analyses/list", { ids })));
  return [...Map.groupBy(batches.flat(), ({ name }) => name)].map(([name, parts]) => ({
    name,
    scores: sum(parts.map((part) => part.scores)),
    preferred: sum(parts.map((part) => part.preferred)),
  }));
}

/** @type {(what: string, outcomes: Outcome[]) => void} */
function report(what, outcomes) {
  const unchanged = sum(outcomes.map((outcome) => outcome.unchanged));
  const skipped = outcomes.flatMap((outcome) => outcome.skipped);
  const reasons = skipped.map(({ score_id, title, reason }) => element("li", {}, scoreLink(score_id, title), faint(reason)));
  const shown = dialog(
    "Analyses",
    element("p", { role: "status" }, `${what} ${counted(sum(outcomes.map((outcome) => outcome.changed)), "score")}.`),
    unchanged ? faint(`${counted(unchanged, "score")} needed no change.`) : "",
    skipped.length ? box("", `${counted(skipped.length, "score")} left out:`, element("ul", { onclick: () => shown.close() }, ...reasons)) : "",
  );
}

/** @param {number[]} numbers */
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
