/** Two analyses of one score: how far they agree, and each place where they differ. */

import { scoreLink } from "./address.js";
import { get, request, save, scorePath } from "./api.js";
import { barChart } from "./charts.js";
import { box, button, counted, element, faint, percent, table } from "./dom.js";
import { engravingWidth } from "./engraved.js";
import { asked, fieldsOf, form, tabs } from "./forms.js";
import { engraveInto } from "./passages.js";
import { placeName } from "./score/places.js";

/** @typedef {{measure: string, beat: number, onset: number, duration: number, first: string | null, second: string | null, parts: string[]}} Difference */

const TASKS = { harmony: "Numerals", cadence: "Cadences" };
/** @type {Record<string, string>} */
const PARTS = { label: "whole label", place: "place, of any type" };

/** @param {URLSearchParams} parameters */
export async function compareView(parameters) {
  const id = parameters.get("score") ?? "";
  const query = asked(parameters, "score");
  const [report, score] = await Promise.all([get(`${scorePath(id)}/comparison`, query), get(scorePath(id), { task: "harmony" })]);
  const { task, analyses, first, second } = report;
  const head = [
    box("heading", element("h1", {}, "Compare analyses"), scoreLink(id, score.title)),
    tabs("/compare", "task", TASKS, task, { score: id }),
  ];
  if (!first || !second) {
    const has = analyses.length ? `only one analysis of these labels (${analyses[0]})` : "no analysis of these labels";
    return [...head, box("notice", `The score has ${has}. On its page, add another from a file or type your own.`)];
  }
  const { select } = fieldsOf(new URLSearchParams({ first, second }));
  const names = Object.fromEntries(analyses.map((/** @type {string} */ name) => [name, name]));
  const csv = new URLSearchParams({ task, first, second, format: "csv" });
  const download = async () => save(await request("GET", `${scorePath(id)}/comparison?${csv}`), `${score.title}, differences.csv`);
  const list = [
    box("heading", element("h2", {}, counted(report.differences.length, "difference")), button("Download CSV", download)),
    ...(report.differences.length ? [differenceTable(score, report.differences, first, second)] : []),
  ];
  return [
    ...head,
    form("/compare", { score: id, task }, select("first", "First", names), select("second", "Second", names)),
    ...("label" in report.agreement ? [agreement(report), ...list] : [box("notice", "The two have no labels in a common passage.")]),
  ];
}

/** @param {{task: string, compared: number, agreement: Record<string, number>}} report */
function agreement({ task, compared, agreement: shares }) {
  const bars = Object.entries(shares).map(([name, value]) => ({ label: PARTS[name] ?? name, value, text: percent(value) }));
  const title = `They agree ${task === "harmony" ? `for ${percent(shares.label)} of the time` : `on ${percent(shares.label)} of the cadences that either has`}`;
  const extent = compared < 0.995 ? [faint(`Only the ${percent(compared)} of the score that both cover is compared.`)] : [];
  return box("card", barChart(title, bars, 1), ...extent);
}

/** @type {(score: import("./types.js").Score, differences: Difference[], first: string, second: string) => HTMLElement} */
function differenceTable(score, differences, first, second) {
  const rows = differences.map((difference) => {
    const place = button(placeName(score, difference.onset), () => toggleMusic(place, score, difference), "quiet");
    place.ariaExpanded = "false";
    return [place, difference.first ?? "none", difference.second ?? "none", difference.parts.join(", ")];
  });
  return box("differences", table(["Place", first, second, "Differs in"], rows, 3));
}

/**
 * The passage unfolds under its row.
 * @type {(place: HTMLElement, score: import("./types.js").Score, difference: Difference) => Promise<void>}
 */
async function toggleMusic(place, score, { onset, duration }) {
  const row = /** @type {HTMLElement} */ (place.closest("tr"));
  const open = place.ariaExpanded === "true";
  place.ariaExpanded = `${!open}`;
  if (open) return row.nextElementSibling?.remove();
  const heard = score.notes.filter((note) => note.onset < onset + Math.max(duration - 1e-6, 1e-6) && note.onset + note.duration > onset + 1e-6);
  const sheet = box("excerpt");
  const notes = heard.map((note) => note.id);
  const link = scoreLink(score.id, "Open in the score", { at: onset, lit: notes.join(" ") });
  row.after(element("tr", {}, element("td", { colSpan: 4 }, sheet, link)));
  await engraveInto(sheet, score.id, { onset, duration, context: 1, labels: "none", width: engravingWidth(sheet.clientWidth) }, notes);
}
