/** The notice over labels that were cited or are no longer today's, and the list of former labels. */

import { address, navigate, scoreLink } from "../address.js";
import { get, scorePath } from "../api.js";
import { citationOf } from "../cite.js";
import { button, counted, element, errorBox } from "../dom.js";
import { TASK_NAMES } from "./tasks.js";

/** @typedef {{as_of: number, until: string, tasks: string[], labels: number}} Former */

const FORMER_AT_ONCE = 20;

/** @param {string} time */
const dated = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });

/**
 * It stays in view while the music scrolls. For today's labels without a citation there is none.
 * @param {import("./desk.js").Desk} desk
 * @param {import("../types.js").Cited | undefined} cited
 * @param {import("../types.js").Span | undefined} passage
 * @param {string | null} nextEdition
 * @returns {Promise<HTMLElement[]>}
 */
export async function formerNotice(desk, cited, passage, nextEdition) {
  const isFormer = desk.parameters.has("as_of");
  if (!cited && !isFormer) return [];
  const today = button("Show today’s labels", () => navigate({ as_of: "", cited: "", by: "" }));
  const whose = await citationOf(desk.id, { ...passage, ...desk.shownLabels }).then(
    ({ analyses }) =>
      analyses.map((sentence) => `${sentence}.`).join(" ") || "There are none in this passage.",
    errorBox,
  );
  const parts = [
    element("p", {}, cited ? citedNews(cited, desk.parameters.has("by")) : "These are former labels. They cannot be changed."),
    ...(isFormer ? [today] : []),
    ...(nextEdition ? [scoreLink(nextEdition, "There is a later edition")] : []),
    element("details", {}, element("summary", {}, "Whose they are"), whose),
  ];
  const tone = cited?.changed === "nothing" ? "notice" : "warning";
  return [element("div", { className: `cited row ${tone}`, role: "note" }, ...parts)];
}

/** @type {(cited: import("../types.js").Cited, withForm: boolean) => string} */
function citedNews({ changed, found, until }, withForm) {
  if (changed === "nothing") return `The ${withForm ? "labels" : "numerals and cadences"} are as they were cited.`;
  const news =
    changed === "labels"
      ? "have changed since they were cited"
      : "read as they were cited, but have other sources";
  if (!found) return `The labels here ${news}. These are today’s; the cited ones were not kept.`;
  const when = until ? ` They stood until ${dated(until)}.` : "";
  return `Shown as cited.${when} Today’s labels ${changed === "labels" ? "have changed" : "read the same, but have other sources"}.`;
}

/**
 * Each opens the score as it was. Hidden while there are none.
 * @param {string} scoreId
 */
export async function formerList(scoreId) {
  const list = element("ul");
  const extend = async () => {
    const range = { offset: `${list.children.length}`, limit: `${FORMER_AT_ONCE + 1}` };
    /** @type {Former[]} */
    const states = await get(`${scorePath(scoreId)}/former`, range);
    list.append(...states.slice(0, FORMER_AT_ONCE).map((state) => formerLine(scoreId, state)));
    more.hidden = states.length <= FORMER_AT_ONCE;
  };
  const more = button("Earlier ones", extend, "quiet");
  await extend();
  return element(
    "details",
    { hidden: !list.children.length },
    element("summary", {}, "Former labels"),
    list,
    more,
  );
}

/** @type {(scoreId: string, former: Former) => HTMLElement} */
function formerLine(scoreId, { as_of, until, tasks, labels }) {
  const link = element("a", { href: address(scorePath(scoreId), { as_of }) }, `Until ${dated(until)}`);
  link.onclick = () => link.closest("dialog")?.close();
  const names = tasks.map((task) => (TASK_NAMES[task] ?? task).toLowerCase()).join(", ");
  return element("li", {}, link, `: ${names}${labels ? `, ${counted(labels, "label")} replaced` : ""}`);
}
