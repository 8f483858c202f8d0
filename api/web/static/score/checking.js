/** Marking measures as checked, and the passages that are. */

import { navigate, rewriteAddress } from "../address.js";
import { box, button, element, faint } from "../dom.js";
import { drafted, dropDraft } from "../drafts.js";
import { shownFor } from "../evidence.js";
import { labelled } from "../forms.js";
import { countingLayer } from "./origins.js";
import { endOf, holds, measureAt, measuresOf, movementStart, passagesName, spanOfMeasures } from "./places.js";
import { whyNoCheck } from "./refusals.js";
import { checkedTasks, PRINTED, TASK_NAMES } from "./tasks.js";

/** @typedef {import("../types.js").Score} Score */

const ADVICE =
  "Correct what is wrong first. A check says that every label in these measures is right and none is missing. " +
  "No later model changes them, and they can judge a retrained one.";

/**
 * The ids of the notes outside the passage that the address asks to check.
 * @type {(score: Score, parameters: URLSearchParams) => string[]}
 */
export function notesOutside(score, parameters) {
  const span = spanOfMeasures(score, parameters.get("first"), parameters.get("last"), Number(parameters.get("at")));
  return span ? score.notes.filter(({ onset }) => !holds(span, onset)).map(({ id }) => id) : [];
}

/**
 * Without a passage in the address, it offers the measures of the page that is shown.
 * @param {import("./desk.js").Desk} desk
 */
export function checkForm(desk) {
  let task = "";
  // Measures typed for one passage of the address do not overrule the next.
  const drafts = ["first", "last"].map((end) => `check ${end} ${desk.id} ${desk.parameters.get(end)}`);
  const [first, last] = drafts.map((name) => drafted(name, element("input", { size: 4 })));
  const choice = element("select", { id: "check", ariaLabel: "Analysis" });
  const offerTasks = () => {
    const tasks = checkedTasks(desk.score);
    task = tasks.find((name) => name === desk.parameters.get("check")) ?? tasks[0];
    const isOffered = tasks.join() === [...choice.options].map(({ value }) => value).join();
    if (!isOffered) choice.replaceChildren(...tasks.map((value) => element("option", { value }, TASK_NAMES[value])));
    choice.value = task;
  };
  choice.onchange = () => navigate({ check: choice.value, ...shownFor(choice.value) });

  const named = () => {
    const [from, to] = [first.value.trim(), last.value.trim()];
    const near = Number((!desk.parameters.has("page") && desk.parameters.get("at")) || desk.page.onset);
    // Where the numbers start again in each movement, those on this page are meant.
    return spanOfMeasures(desk.score, from, to, movementStart(desk.score, near)) ?? spanOfMeasures(desk.score, from, to);
  };
  const mark = button("Mark as checked", () => {
    const span = named();
    if (!span) throw new Error(`The score has no measures from “${first.value.trim()}” to “${last.value.trim()}”.`);
    desk.check(task, span);
    drafts.forEach(dropDraft);
    desk.parameters = rewriteAddress({ check: task, first: "", last: "" });
  }, "primary");

  const summary = element("summary");
  const advice = faint();
  const fields = [labelled("From measure", first), labelled("To measure", last)];
  const offer = () => {
    const whole = { onset: 0, duration: endOf(measureAt(desk.score, Infinity)) };
    const refusal = whyNoCheck(desk.score, task, named() ?? whole);
    for (const field of fields) field.hidden = Boolean(whyNoCheck(desk.score, task, whole));
    mark.hidden = Boolean(refusal);
    advice.textContent = refusal || ADVICE;
  };
  for (const field of [first, last]) field.addEventListener("input", offer);
  desk.addEventListener("drawn", () => {
    offerTasks();
    // Lines, voices and patterns are checked where the address asks for it, and are drawn only then.
    form.hidden = !PRINTED.includes(task) && !desk.parameters.has("check");
    const onPage = measuresOf(desk.score, desk.page);
    // A field that the person has changed keeps its value.
    [first.defaultValue, last.defaultValue] = ["first", "last"].map((name, index) => desk.parameters.get(name) ?? onPage[index]);
    const spans = countingLayer(desk.score, task)?.checked ?? [];
    summary.textContent = spans.length ? `${TASK_NAMES[task]} checked in ${passagesName(desk.score, spans)}` : "Check a passage";
    offer();
  });
  const open = desk.parameters.has("check") || Boolean(first.value || last.value);
  const form = element("details", { className: "card checking", open }, summary, advice, box("row", labelled("Analysis", choice), ...fields, mark));
  return form;
}
