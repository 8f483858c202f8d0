/** The public collections, and adding one. */

import { address, refresh } from "../address.js";
import { get, post, request } from "../api.js";
import { box, button, counted, element, errorBox, faint } from "../dom.js";
import { labelled } from "../forms.js";
import { fetchCaller } from "../rights.js";
import { ask } from "./dialogs.js";
import { framed } from "./frame.js";

/** @typedef {any} Offer A collection as `GET /collections` has it. */
/** @typedef {import("../rights.js").Caller} Caller Only an admin adds a collection, or stops that. */

const POLL_MILLISECONDS = 1500;
const NON_COMMERCIAL = "For non-commercial use only.";

/** @param {Offer} offer */
const isUnderWay = ({ adding }) => ["queued", "running"].includes(adding?.state);

export function collectionsView() {
  const cards = Promise.all([get("/collections"), fetchCaller()]).then(([offers, caller]) => ({
    count: counted(offers.length, "public collection"),
    content: [collectionCards(offers, caller)],
  }));
  return framed("collections", cards);
}

/** @type {(offers: Offer[], caller: Caller) => HTMLElement} */
export function collectionCards(offers, caller) {
  return box("cards small collections", ...offers.map((offer) => card(offer, caller)));
}

/**
 * For the list of scores: the collections that are being added.
 * @type {(offers: Offer[], caller: Caller) => HTMLElement[]}
 */
export const addingNotices = (offers, caller) => offers.filter(isUnderWay).map((offer) => box("notice tools", `Adding ${offer.title}`, progress(offer, caller)));

/** @type {(offer: Offer, caller: Caller) => HTMLElement} */
function card(offer, caller) {
  return element(
    "article",
    { className: "card tools", ariaLabel: offer.title },
    element("h3", {}, offer.title),
    element("p", {}, content(offer)),
    faint(offer.credit),
    faint(element("a", { href: offer.url, rel: "noreferrer" }, "Source"), ` · ${offer.licence}`, offer.non_commercial ? element("span", { className: "chip restricted" }, "non-commercial") : ""),
    ...offer.remarks.map((/** @type {string} */ text) => faint(text)),
    isUnderWay(offer) ? progress(offer, caller) : outcome(offer, caller),
  );
}

/**
 * How many scores it has, and how many of them have labels.
 * @param {Offer} offer
 */
function content({ scores, labelled, labels }) {
  const size = scores ? counted(scores, "score") : `At least ${counted(labelled, "score")}`;
  if (!labels) return size;
  return `${size}, ${labelled === scores ? "all" : labelled.toLocaleString("en")} with ${labels}`;
}

/** @type {(count: number) => string} */
const analyses = (count) => `${count.toLocaleString("en")} ${count === 1 ? "analysis" : "analyses"}`;

/**
 * It follows the job while it is shown, and renews the view at the end.
 * @type {(offer: Offer, caller: Caller) => HTMLElement}
 */
function progress({ title, adding }, caller) {
  const bar = element("progress", { ariaLabel: title, value: adding.progress });
  const words = faint(adding.message ?? "Waiting for a worker");
  const stop = button("Stop", () => request("DELETE", `/jobs/${adding.job_id}`).then(refresh), "quiet");
  const shown = box("adding", bar, box("row", words, box("", element("a", { href: address("/", { corpus: adding.corpus }) }, "Scores so far"), caller.is_admin ? stop : "")));
  const follow = async () => {
    if (!shown.isConnected) return;
    // A server that does not answer for a moment is asked again.
    const job = await get(`/jobs/${adding.job_id}`).catch(() => null);
    if (job && ["done", "failed"].includes(job.state)) return refresh();
    if (job?.message) [bar.value, words.textContent] = [job.progress, job.message];
    setTimeout(follow, POLL_MILLISECONDS);
  };
  setTimeout(follow, POLL_MILLISECONDS);
  return shown;
}

/** @type {(offer: Offer, caller: Caller) => HTMLElement} */
function outcome(offer, caller) {
  const { adding, stored, corpus } = offer;
  const hasStopped = adding?.state === "failed";
  const verb = hasStopped ? "Resume…" : stored || offer.deleted ? "Add again…" : "Add…";
  const add = button(verb, () => addDialog(offer), stored && !hasStopped ? "quiet" : "");
  const link = stored ? element("a", { href: address("/", { corpus }) }, `${counted(stored, "score")} in the library`) : "";
  return box(
    "tools outcome",
    hasStopped ? (adding.error === "Cancelled." ? faint("Stopped.") : errorBox(adding.error)) : "",
    listed(adding?.errors ?? [], "failure"),
    listed(adding?.warnings ?? [], "warning"),
    offer.attached ? faint(`${analyses(offer.attached)} attached to the scores of other collections`) : "",
    !offer.attached && adding?.attached ? faint(`${analyses(adding.attached)} from When in Rome attached`) : "",
    offer.deleted ? faint(`${counted(offer.deleted, "deleted score")} left out`) : "",
    box("row", link, caller.is_admin ? add : ""),
  );
}

/** @type {(texts: string[], kind: string) => HTMLElement | ""} */
function listed(texts, kind) {
  if (!texts.length) return "";
  const list = element("ul", {}, ...texts.map((text) => element("li", {}, text)));
  return element("details", {}, element("summary", {}, counted(texts.length, kind)), list);
}

/** @param {Offer} offer */
function addDialog(offer) {
  const { adding, name } = offer;
  const corpus = element("input", { value: adding?.corpus ?? offer.corpus ?? name, required: true, maxLength: 200 });
  const mirror = element("input", { value: adding?.mirror ?? "", maxLength: 2000 });
  const analyze = element("input", { type: "checkbox", checked: adding?.analyze ?? true });
  const withDeleted = element("input", { type: "checkbox" });
  const bringBack = element("label", { className: "tick" }, withDeleted, `Bring back ${counted(offer.deleted, "deleted score")}`);
  const options = box(
    "tools",
    labelled("Into the corpus", corpus),
    labelled("From a mirror: a git URL, or a folder on the server", mirror),
    element("label", { className: "tick" }, analyze, "Analyse the scores"),
  );
  const add = () => {
    const order = { corpus: corpus.value, from: mirror.value.trim() || null, analyze: analyze.checked, with_deleted: withDeleted.checked };
    return post(`/collections/${encodeURIComponent(name)}`, order);
  };
  const opened = ask(
    `Add ${offer.title}`,
    "Download and add",
    add,
    refresh,
    licenceLine(offer),
    element("p", {}, `Credit: ${offer.credit}`),
    ...offer.remarks.map((/** @type {string} */ text) => element("p", {}, text)),
    faint("The work goes on if you close the page. Scores that you have already keep all that you have edited."),
    ...(offer.deleted ? [bringBack] : []),
    element("details", { open: !!mirror.value }, element("summary", {}, "Options"), options),
  );
  /** @type {HTMLElement} */ (opened.querySelector(".cancel")).focus();
}

/**
 * The licence of a collection, or of the corpus that came from one.
 * @type {(origin: {licence: string, non_commercial: boolean}) => HTMLElement}
 */
export const licenceLine = ({ licence, non_commercial }) =>
  element("p", { className: non_commercial ? "warning" : "" }, `Licence: ${licence}. ${non_commercial ? NON_COMMERCIAL : ""}`);
