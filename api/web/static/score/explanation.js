/** A label in musical words, and behind a click what the model went by. */

import { failure } from "../answers.js";
import { follow, get, post, scorePath } from "../api.js";
import { barChart } from "../charts.js";
import { box, counted, element, faint } from "../dom.js";
import { headsOf, mark } from "../engraved.js";
import { relationLegend } from "../legend.js";
import { asOf } from "./content.js";
import { describe } from "./labels.js";
import { isPredicted } from "./origins.js";
import { drawRelations } from "./overlays.js";

/** @typedef {import("../types.js").Item} Item */

/** Nothing is asked about a label that the typist only passes. */
const PAUSE_MILLISECONDS = 200;
/** For a label, and as many against it. */
const BARS = 3;

/** @param {HTMLElement} sheet */
export function clearExplanation(sheet) {
  mark(sheet, [], "reason");
  drawRelations(sheet, [], "reasons");
}

/** @type {(desk: import("./desk.js").Desk, task: string, item: Item, labels: string) => HTMLElement} */
export function explanation(desk, task, item, labels) {
  const sentence = element("p", { className: "sentence" });
  setTimeout(async () => {
    if (!sentence.isConnected) return;
    const asked = get(`${scorePath(desk.id)}/label`, { task, onset: `${item.onset}`, labels, ...asOf(desk.parameters) });
    sentence.append(await asked.then((label) => label.sentence, (error) => faint(error.message)));
  }, PAUSE_MILLISECONDS);
  const isByNetwork = isPredicted(item) && ["harmony", "cadence"].includes(task) && !item.goal;
  // Today's model cannot give the reasons for a former label.
  const hasReasons = isByNetwork && !desk.parameters.has("as_of");
  return box("explanation", sentence, ...(hasReasons ? [reasons(desk, task, item)] : []));
}

/** @type {(desk: import("./desk.js").Desk, task: string, item: Item) => HTMLElement} */
function reasons(desk, task, item) {
  const place = box("reasons");
  const details = element("details", {}, element("summary", {}, "What the model went by"), place);
  const load = async () => {
    place.replaceChildren(faint("Working out why…"));
    try {
      const job = await follow((await post(`${scorePath(desk.id)}/explanations`, { task, onset: item.onset })).job_id);
      if (details.isConnected && details.open) place.replaceChildren(...show(desk.sheet, task, item, job.result));
    } catch (error) {
      place.replaceChildren(failure(error, load));
    }
  };
  details.ontoggle = () => (details.open ? load() : clearExplanation(desk.sheet));
  return details;
}

/**
 * @typedef {{name: string, meaning: string, importance: number}} Reason
 * @typedef {Omit<import("../types.js").Explanation, "reasons"> & {summary: string, reasons: Reason[]}} Explanation
 */

/** @type {(sheet: HTMLElement, task: string, item: Item, found: Explanation) => HTMLElement[]} */
function show(sheet, task, item, found) {
  const { item: explained, notes, relations, summary } = found;
  const ids = notes.map((note) => note.id);
  mark(sheet, ids, "reason");
  drawRelations(sheet, relations.map(({ type, from, to }) => [type, [[from, to]]]), "reasons");
  const same = ["numeral", "key", "type"].every((name) => Object(item)[name] === Object(explained)[name]);
  const guided = same ? [] : [faint(`Before the corrections, the model read ${describe(explained)}. These are its reasons for that.`)];
  const elsewhere = ids.filter((id) => !headsOf(sheet, id).length).length;
  const drawn = [...sheet.querySelectorAll(".overlay.reasons path")].map((line) => `${line.getAttribute("class")}`);
  return [
    ...guided,
    element("p", {}, summary),
    faint(
      `Green: the ${counted(ids.length, "note")} that it leaned on most, alone or in pairs` +
        (elsewhere ? `, ${elsewhere} of them on another page.` : ".") +
        (sheet.querySelector(".reason.chosen, .reason.lit") ? " Selected ones stay red." : "") +
        (drawn.length ? " A line joins such a pair:" : ""),
    ),
    relationLegend(drawn),
    ...(found.reasons.length ? [reasonsChart(found.reasons)] : []),
    faint(tested(task, found)),
  ];
}

/** @param {Reason[]} reasons */
function reasonsChart(reasons) {
  const helping = reasons.filter(({ importance }) => importance > 0).slice(0, BARS);
  const hindering = reasons.filter(({ importance }) => importance < 0).slice(-BARS);
  const shown = [...helping, ...hindering];
  const bars = shown.map(({ name, importance }) => ({ label: name, value: importance, text: importance > 0 ? "for" : "against" }));
  const chart = barChart("What counted most, here and nearby", bars);
  for (const [index, rowEnd] of chart.querySelectorAll(".number").entries()) {
    const meaning = element("small", { className: "faint" }, shown[index].meaning);
    Object.assign(meaning.style, { gridColumn: "1 / -1", marginBottom: "0.4rem" });
    rowEnd.after(meaning);
  }
  return chart;
}

/**
 * A harmony's key is left out of these two tests, since it rests on the whole piece.
 * @type {(task: string, found: Explanation) => string}
 */
function tested(task, { fidelity_plus, fidelity_minus }) {
  const label = task === "harmony" ? "this chord" : "this cadence";
  const without = fidelity_plus ? "no longer finds" : "still finds";
  const alone = fidelity_minus ? "they are not enough for it" : "they are enough for it";
  return `As a test, the green notes were hidden: the model then ${without} ${label}. By themselves, ${alone}.`;
}
