/** What the view of a score needs from the server. It imports little, so that it can ask early. */

import { pageOf } from "../address.js";
import { get, scorePath } from "../api.js";
import { messageOf } from "../dom.js";
import { engravingWidth } from "../engraved.js";
import { fetchKinds } from "../kinds.js";
import { fetchMotifRules } from "./motifs/rules.js";
import { withOrigins } from "./origins.js";
import { endOf, litSpan, measureAt, SLACK, spanOfMeasures } from "./places.js";
import { saverOf } from "./saving.js";
import { fetchIdiomRules, PRINTED } from "./tasks.js";

/** @typedef {import("../types.js").Score} Score */
/**
 * @typedef {object} Content
 * @property {Score} score
 * @property {import("../types.js").Notation} notation
 * @property {import("../types.js").Comment[]} comments
 * @property {import("../kinds.js").Kind[]} kinds
 * @property {string[]} renewing The tasks whose labels have yet to follow a change.
 * @property {import("../types.js").Cited} [cited] What has become of the labels that the address cites.
 * @property {string} [refusal] Why the score is not shown as the address asks.
 * @property {number} revision The saver's, when this was asked for.
 */

const LINGER_MILLISECONDS = 150;
const FRESH_MILLISECONDS = 5000;
/** A page that no score reaches, and still a number that the server takes. */
const PAST_THE_END = 1e9;

/** @type {{id: string, asked: number, content: Promise<Content>} | undefined} */
let expected;

/**
 * Starts on a score's first page while the pointer rests on its link.
 * @type {(link: HTMLElement, id: string) => HTMLElement}
 */
export function expecting(link, id) {
  let timer = 0;
  const ask = () => {
    if (isExpected(id)) return;
    expected = { id, asked: performance.now(), content: fetchContent(id, new URLSearchParams()) };
    // A failure shows when the score is opened.
    expected.content.catch(() => {});
  };
  link.addEventListener("pointerenter", () => (timer = setTimeout(ask, LINGER_MILLISECONDS)));
  link.addEventListener("pointerleave", () => clearTimeout(timer));
  link.addEventListener("click", () => clearTimeout(timer));
  return link;
}

/** @param {string} id */
const isExpected = (id) => expected?.id === id && performance.now() - expected.asked < FRESH_MILLISECONDS;

/**
 * If the parameters are refused, it empties them, and gives the plain score with the `refusal`.
 * @type {(id: string, parameters: URLSearchParams) => Promise<Content>}
 */
export async function openingContent(id, parameters) {
  try {
    return await addressedContent(id, parameters);
  } catch (error) {
    if (!parameters.size || ![404, 422].includes(Object(error).status)) throw error;
    for (const name of [...parameters.keys()]) parameters.delete(name);
    return { ...(await fetchContent(id, parameters)), refusal: messageOf(error) };
  }
}

/**
 * For a cited link whose labels have changed, it adds to the parameters the `as_of` that shows them.
 * @type {(id: string, parameters: URLSearchParams) => Promise<Content>}
 */
async function addressedContent(id, parameters) {
  const ready = !parameters.size && isExpected(id) ? expected?.content : undefined;
  expected = undefined;
  if (!parameters.has("cited")) return ready ?? fetchContent(id, parameters);
  /** @type {import("../types.js").Cited} */
  const cited = await get(`${scorePath(id)}/cited`, citedLink(parameters));
  if (cited.as_of === null) parameters.delete("as_of");
  else parameters.set("as_of", `${cited.as_of}`);
  return { ...(await fetchContent(id, parameters)), cited };
}

/**
 * The passage and the labels that an address cites, as the routes take them.
 * @param {URLSearchParams} parameters
 * @returns {Record<string, string>}
 */
function citedLink(parameters) {
  const [onset, until] = ["at", "until"].map((name) => parseFloat(parameters.get(name) ?? ""));
  const isTimed = until > onset;
  const names = ["cited", "by", "labels", "motif", ...(isTimed ? [] : ["first", "last"])];
  const given = Object.fromEntries([...parameters].filter(([name]) => names.includes(name)));
  return isTimed ? { ...given, onset: `${onset}`, duration: `${until - onset}` } : given;
}

/**
 * What asks a route for the former labels that an address names, if it does.
 * @param {URLSearchParams} parameters
 * @returns {Record<string, string>}
 */
export const asOf = (parameters) => (parameters.has("as_of") ? { as_of: `${parameters.get("as_of")}` } : {});

/**
 * Which labels an address shows and how, as the routes that draw take it.
 * @param {URLSearchParams} parameters
 * @returns {{labels: string} & Record<string, string>}
 */
export function shownLabels(parameters) {
  const given = [...parameters].filter(([name, value]) => value && ["harmony_as", "hide", "as_of"].includes(name));
  return { labels: parameters.get("labels") || "preferred", ...Object.fromEntries(given) };
}

/**
 * @param {string} id
 * @param {URLSearchParams} parameters
 * @param {number} [time] Of the page; by default the address names it.
 * @returns {Promise<Content>}
 */
export async function fetchContent(id, parameters, time) {
  const { revision } = saverOf(id);
  const colours = parameters.get("colours") ?? "";
  const tasks = [...PRINTED, "form", "motifs", ...(["lines", "voices"].includes(colours) ? [colours] : [])];
  if (parameters.get("patterns")) tasks.push("patterns");
  // Asked first, so that labels which are renewed meanwhile are fetched again.
  const mayRenew = (tasks.includes("patterns") || revision > 0) && !parameters.has("as_of");
  const renewing = mayRenew ? await renewingOf(id, tasks) : [];
  const asked = [...tasks.map((task) => ["task", task]), ...Object.entries(asOf(parameters))];
  const document = get(scorePath(id), asked).then(withOrigins);
  const engraved = fetchNotation(id, parameters, document, time);
  const [score, notation, comments, kinds] = await Promise.all([document, engraved, get(`${scorePath(id)}/comments`), fetchKinds(), fetchIdiomRules(), fetchMotifRules()]);
  // The motifs of a score from an old store or a backup may wait in the backlog.
  const hasMotifs = score.analyses.some(({ task }) => task === "motifs");
  if (!hasMotifs && !mayRenew && !parameters.has("as_of")) renewing.push(...(await renewingOf(id, ["motifs"])));
  return { score, notation, comments, kinds, renewing, revision };
}

/**
 * Of some tasks, those whose labels have yet to follow a change, as numerals follow their figures.
 * @type {(id: string, tasks: string[]) => Promise<string[]>}
 */
export async function renewingOf(id, tasks) {
  const pending = await get(`${scorePath(id)}/renewal`);
  return tasks.filter((task) => pending[task]);
}

/**
 * The page that has a time, or that the address names. No page turn parts the notes that it lights.
 * @type {(id: string, parameters: URLSearchParams, score: Promise<Score>, time?: number) => Promise<import("../types.js").Notation>}
 */
async function fetchNotation(id, parameters, score, time) {
  const hit = parameters.has("lit") ? litSpan(await score, parameters) : undefined;
  const ends = hit ? [hit.onset, measureAt(await score, endOf(hit) - 2 * SLACK).onset] : [];
  const together = ends.map((onset) => ["together", `${onset}`]);
  const options = {
    ...shownLabels(parameters),
    relations: `${parameters.has("relations")}`,
    width: engravingWidth(musicWidth()),
    or_last: "true",
  };
  /** @type {(name: "at" | "page", value: unknown) => Promise<any>} */
  const ask = (name, value) => get(`${scorePath(id)}/notation`, [[name, `${value}`], ...Object.entries(options), ...together]);
  if (time !== undefined) return ask("at", time);
  if (parameters.has("page")) return ask("page", Math.min(pageOf(parameters), PAST_THE_END));
  if (parameters.has("at")) return ask("at", parameters.get("at"));
  const passage = parameters.has("first") ? spanOfMeasures(await score, parameters.get("first"), parameters.get("last")) : hit;
  return ask("at", passage?.onset ?? 0);
}

/** The pixels that score/style.css leaves beside the panel, known before the page is shown. */
function musicWidth() {
  const beside = matchMedia("(min-width: 60rem)").matches ? 330 : 0;
  return Math.min(document.documentElement.clientWidth, 1500) - beside;
}
