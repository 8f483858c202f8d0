/** What the view of a score needs from the server. It imports little, so that it can ask early. */

import { pageOf } from "../address.js";
import { get, scorePath } from "../api.js";
import { engravingWidth } from "../engraved.js";
import { fetchKinds } from "../kinds.js";
import { spanOfMeasures } from "./places.js";
import { saverOf } from "./saving.js";

/** @typedef {import("../types.js").Score} Score */
/**
 * @typedef {object} Content
 * @property {Score} score
 * @property {import("../types.js").Notation} notation
 * @property {import("../types.js").Comment[]} comments
 * @property {import("../kinds.js").Kind[]} kinds
 * @property {boolean} renewing Whether the patterns have yet to follow a change.
 * @property {number} revision The saver's, when this was asked for.
 */

const LINGER_MILLISECONDS = 150;
const FRESH_MILLISECONDS = 5000;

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

/** @type {(id: string, parameters: URLSearchParams) => Promise<Content>} */
export function openingContent(id, parameters) {
  const ready = !parameters.size && isExpected(id) ? expected?.content : undefined;
  expected = undefined;
  return ready ?? fetchContent(id, parameters);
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
  const tasks = ["harmony", "cadence", "form", ...(["lines", "voices"].includes(colours) ? [colours] : [])];
  if (parameters.get("patterns")) tasks.push("patterns");
  // Asked first, so that patterns which are renewed meanwhile are fetched again.
  const renewing = tasks.includes("patterns") && (await get(`${scorePath(id)}/renewal`)).patterns;
  const document = get(scorePath(id), tasks.map((task) => ["task", task]));
  const engraved = async () => {
    let at = time ?? parameters.get("at");
    if (at === null && !parameters.has("page") && parameters.has("first")) {
      at = spanOfMeasures(await document, parameters.get("first"), parameters.get("last"))?.onset ?? null;
    }
    return get(`${scorePath(id)}/notation`, {
      ...(at === null ? { page: `${pageOf(parameters)}` } : { at: `${at}` }),
      labels: parameters.get("labels") || "preferred",
      relations: `${parameters.has("relations")}`,
      width: engravingWidth(musicWidth()),
    });
  };
  const [score, notation, comments, kinds] = await Promise.all([document, engraved(), get(`${scorePath(id)}/comments`), fetchKinds()]);
  return { score, notation, comments, kinds, renewing, revision };
}

/** The pixels that score/style.css leaves beside the panel, known before the page is shown. */
function musicWidth() {
  const beside = matchMedia("(min-width: 60rem)").matches ? 330 : 0;
  return Math.min(document.documentElement.clientWidth, 1500) - beside;
}
