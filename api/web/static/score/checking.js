/** Marking measures as checked, and the passages that are. */

import { navigate, refresh } from "../address.js";
import { post, scorePath } from "../api.js";
import { box, button, element, faint } from "../dom.js";
import { shownFor } from "../evidence.js";
import { labelled } from "../forms.js";

/** @typedef {import("../types.js").Score} Score */

const TASKS = { harmony: "Numerals", cadence: "Cadences", form: "Form", lines: "Lines", voices: "Voices" };

/** @type {(score: Score, span: {onset: number, duration: number}) => string[]} */
export function measuresOf({ measures }, { onset, duration }) {
  const inside = measures.filter((bar) => bar.onset < onset + duration - 1e-6 && bar.onset + bar.duration > onset + 1e-6);
  return [inside[0], inside.at(-1)].map((bar) => bar?.number ?? "");
}

/**
 * The ids of the notes outside the passage that the address asks to check.
 * @type {(score: Score, parameters: URLSearchParams) => string[]}
 */
export function notesOutside({ measures, notes }, parameters) {
  const first = measures.find((bar) => bar.number === parameters.get("first"));
  const last = measures.findLast((bar) => bar.number === parameters.get("last"));
  if (!first || !last) return [];
  const [start, end] = [first.onset - 1e-6, last.onset + last.duration - 1e-6];
  return notes.filter(({ onset }) => onset < start || onset >= end).map(({ id }) => id);
}

/**
 * Without a passage in the address, it offers the measures of the page that is shown.
 * @type {(score: Score, notation: import("../types.js").Notation, parameters: URLSearchParams) => HTMLElement}
 */
export function checkForm(score, { starts, page }, parameters) {
  const task = Object.keys(TASKS).find((name) => name === parameters.get("check")) ?? "harmony";
  const onPage = measuresOf(score, { onset: starts[page - 1], duration: starts[page] - starts[page - 1] });
  const [first, last] = ["first", "last"].map((name, index) =>
    element("input", { value: parameters.get(name) ?? onPage[index], size: 4 }),
  );
  const options = Object.entries(TASKS).map(([value, text]) => element("option", { value, selected: value === task }, text));
  const choice = element("select", { id: "check", ariaLabel: "Analysis" }, ...options);
  choice.onchange = () => navigate({ check: choice.value, ...shownFor(choice.value) });

  const layers = score.analyses.filter((layer) => layer.task === task);
  const mark = button("Mark as checked", async () => {
    const model = layers.findLast((layer) => layer.source === "model")?.model;
    const author = localStorage.getItem("author") || undefined;
    await post(`${scorePath(score.id)}/checks`, { task, first: first.value.trim(), last: last.value.trim(), model, author });
    const before = location.hash;
    navigate({ check: task, first: "", last: "" });
    if (location.hash === before) refresh();
  }, "primary");

  const spans = layers.flatMap((layer) => layer.checked ?? []).map((span) => measuresOf(score, span).join("–"));
  const summary = spans.length ? `${TASKS[task]} checked in mm. ${spans.join(", ")}` : "Check a passage";
  const fields = [labelled("From measure", first), labelled("To measure", last), mark];
  const annotated = layers.some((layer) => layer.source === "annotation");
  return element(
    "details",
    { className: "card checking", open: parameters.has("check") },
    element("summary", {}, summary),
    faint(
      annotated
        ? "A person has annotated these labels, which counts as checked."
        : "Correct what is wrong first. A check says that every label in these measures is right and none is missing. " +
            "No later model changes them, and they can judge a retrained one.",
    ),
    box("row", labelled("Analysis", choice), ...(annotated ? [] : fields)),
  );
}
