/** Two analyses of one score: how far they agree, and each place where they differ. */

import { rewriteAddress, scoreLink } from "./address.js";
import { answered } from "./answers.js";
import { get, request, save, scorePath } from "./api.js";
import { barChart } from "./charts.js";
import { box, button, counted, element, faint, percent, table, whenShown } from "./dom.js";
import { engravingWidth } from "./engraved.js";
import { asked, fieldsOf, form, tabs } from "./forms.js";
import { engraveInto } from "./passages.js";
import { withOrigins } from "./score/origins.js";
import { placeName } from "./score/places.js";
import { comparedTasks, fetchIdiomRules, PRINTED, TASK_NAMES } from "./score/tasks.js";

/** @typedef {{measure: string, beat: number, onset: number, duration: number, first: string | null, second: string | null, parts: string[]}} Difference */
/** @typedef {{task: string, analyses: string[], first: string | null, second: string | null, compared: number, agreement: Record<string, number>, differences: Difference[]}} Report */

/** These are compared place by place, and the others by time. */
const BY_PLACE = ["cadence", "figures"];
/** @type {Record<string, string>} */
const PARTS = { label: "whole label", place: "place, whatever the label" };

/** @param {URLSearchParams} parameters */
export async function compareView(parameters) {
  const id = parameters.get("score") ?? "";
  const task = parameters.get("task") ?? "harmony";
  const heading = box("heading", element("h1", {}, "Compare analyses"));
  if (!id) return [heading, box("notice", "Open a score in the ", element("a", { href: "#/" }, "library"), ", and choose Compare there.")];
  const choice = form("/compare", { score: id, task });
  const offer = (/** @type {Partial<Report>} */ report) => {
    choice.replaceChildren(...pairFields(report));
    choice.hidden = !choice.children.length;
  };
  const query = asked(parameters, "score", "open");
  offer(query);
  /** @param {string[]} tasks */
  const tabsOf = (tasks) => {
    const offered = PRINTED.filter((name) => name === task || tasks.includes(name));
    return tabs("/compare", "task", Object.fromEntries(offered.map((name) => [name, TASK_NAMES[name]])), task, { score: id });
  };
  const taskTabs = box("contents", tabsOf(["harmony", "cadence"]));
  const comparing = async () => {
    const path = `${scorePath(id)}/comparison`;
    const asking = get(path, query).catch(async (error) => {
      // A name may be of an analysis that has been removed since, so the others are offered.
      if (error.status < 500) offer({ ...(await get(path, { task })), ...query });
      throw error;
    });
    const [report, score] = await Promise.all([asking, get(scorePath(id), PRINTED.map((name) => ["task", name])).then(withOrigins), fetchIdiomRules()]);
    taskTabs.replaceChildren(tabsOf(comparedTasks(score)));
    heading.append(scoreLink(id, score.title));
    offer(report.analyses.length > 1 ? report : {});
    return findings(score, report, parameters.get("open")?.split(" ") ?? []);
  };
  return [heading, taskTabs, choice, ...(await answered(comparing()))];
}

/** @param {Partial<Report>} report */
function pairFields({ analyses = [], first, second }) {
  if (!first && !second) return [];
  const { select } = fieldsOf(new URLSearchParams({ first: first ?? "", second: second ?? "" }));
  const names = Object.fromEntries(analyses.map((name) => [name, name]));
  return [select("first", "First", names), select("second", "Second", names)];
}

/** @type {(score: import("./types.js").Score, report: Report, open: string[]) => HTMLElement[]} */
function findings(score, report, open) {
  const { task, analyses, first, second, differences } = report;
  const nothing = (/** @type {string} */ cause) => [box("notice", `There is nothing to compare. ${cause}`)];
  if (!first || !second || analyses.length < 2) {
    const has = analyses.length ? `only one analysis of these labels (${analyses[0]})` : "no analysis of these labels";
    return nothing(`The score has ${has}. On its page, add another from a file or type your own.`);
  }
  if (first === second) return nothing("Choose two different analyses.");
  if (!report.compared) return nothing("The two have no passage in common.");
  if (!("label" in report.agreement)) return nothing(`Neither has any ${TASK_NAMES[task].toLowerCase()} in the passage that both cover.`);
  const csv = new URLSearchParams({ task, first, second, format: "csv" });
  const download = async () => save(await request("GET", `${scorePath(score.id)}/comparison?${csv}`), `${score.title}, differences.csv`);
  return [
    agreement(report),
    box("heading", element("h2", {}, counted(differences.length, "difference")), button("Download CSV", download)),
    ...(differences.length ? [differenceTable(score, differences, [first, second], open)] : []),
  ];
}

/** @param {Report} report */
function agreement({ task, compared, agreement: shares }) {
  const bars = Object.entries(shares).map(([name, value]) => ({ label: PARTS[name] ?? name, value, text: percent(value) }));
  const share = percent(shares.label);
  const title = BY_PLACE.includes(task) ? `They agree on ${share} of the ${TASK_NAMES[task].toLowerCase()} that either has` : `They agree for ${share} of the time`;
  const extent = compared < 0.995 ? [faint(`Only the ${percent(compared)} of the score that both cover is compared.`)] : [];
  return box("card", barChart(title, bars, 1), ...extent);
}

/**
 * The address has the onsets of the rows that are `open`, so that Back finds them as they were.
 * @type {(score: import("./types.js").Score, differences: Difference[], names: string[], open: string[]) => HTMLElement}
 */
function differenceTable(score, differences, names, open) {
  const unfolded = new Set(open);
  const rows = differences.map((difference) => {
    const onset = `${difference.onset}`;
    const toggle = () => {
      if (!unfolded.delete(onset)) unfolded.add(onset);
      rewriteAddress({ open: [...unfolded].join(" ") });
      toggleMusic(place, score, difference);
    };
    const place = button(placeName(score, difference.onset), toggle, "quiet");
    place.ariaExpanded = "false";
    if (unfolded.has(onset)) whenShown(place, () => toggleMusic(place, score, difference));
    return [place, difference.first ?? "none", difference.second ?? "none", difference.parts.join(", ")];
  });
  return box("differences", table(["Place", ...names, "Differs in"], rows, 3));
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
