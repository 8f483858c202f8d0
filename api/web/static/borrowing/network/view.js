/** The library's tab for the network of shared material, in a corpus or in all scores. */

import { refresh } from "../../address.js";
import { failure } from "../../answers.js";
import { get, request, save } from "../../api.js";
import { box, button, counted, element } from "../../dom.js";
import { asked, fieldsOf, filterFields, form } from "../../forms.js";
import { framed } from "../../library/frame.js";
import { poll } from "../../polling.js";
import { Explorer } from "./explorer.js";
import { compareAny } from "./lists.js";
import { MOST_TIES } from "./selection.js";

/** With all its ties, a score's family is lost among its acquaintances. */
const PER_SCORE = "3";
const PER_SCORE_CHOICES = {
  1: "Strongest",
  2: "2 strongest",
  3: "3 strongest",
  5: "5 strongest",
  all: "All",
};
/** All other parameters choose the scores. */
const OWN = ["view", "min_weight", "per_score", "find", "score", "tie"];

/** @param {URLSearchParams} parameters */
export function networkView(parameters) {
  if (!parameters.get("per_score")) parameters.set("per_score", PER_SCORE);
  const { input, select } = fieldsOf(parameters);
  const filters = asked(parameters, ...OWN);
  const controls = filterFields(parameters, false, true).then((fields) => {
    // The explorer finds titles. Words that have chosen the scores are shown, so that they can be taken back.
    const words = filters.q ? [input("q", "Title, composer or number", { type: "search" })] : [];
    const perScore = select("per_score", "Ties of each score", PER_SCORE_CHOICES);
    const kept = { view: "network", work: filters.work ?? "" };
    return [form("/", kept, ...words, ...fields, perScore, element("button", {}, "Filter"))];
  });
  return framed("network", shownNetwork(parameters, filters), controls);
}

/** @type {(parameters: URLSearchParams, filters: Record<string, string>) => Promise<{count: string, content: HTMLElement[]}>} */
async function shownNetwork(parameters, filters) {
  const query = new URLSearchParams({
    ...filters,
    limit: `${MOST_TIES}`,
    per_score: `${parameters.get("per_score")}`,
  });
  if (query.get("per_score") === "all") query.delete("per_score");
  /** @type {import("./selection.js").Network} */
  const network = await get("/network", [...query]);
  const count = `${counted(network.total_scores, "score")}, ${counted(network.total_ties, "tie")}`;
  const notices = network.waiting ? [waitingNotice(network)] : [];
  if (!network.ties.length) {
    const nothing = network.total_scores
      ? "These scores share no material with each other."
      : "No score matches.";
    return { count, content: [notices[0] ?? element("p", {}, nothing), compareAny()] };
  }
  const sought = parameters.get("score");
  if (sought && !network.scores.some(({ id }) => id === sought)) {
    notices.push(box("notice", "The score that the link names has no tie that is drawn here."));
  }
  /** @type {(format: string, leastWeight: number) => Promise<void>} */
  const saveData = async (format, leastWeight) => {
    const file = new URLSearchParams({ ...filters, format, min_weight: `${leastWeight}` });
    await save(await request("GET", `/network?${file}`), `network.${format}`);
  };
  return { count, content: [...notices, ...new Explorer(network, parameters, saveData).elements] };
}

/**
 * It follows the comparing. A picture that she may be reading is drawn again only when she asks.
 * @param {import("./selection.js").Network} network
 */
function waitingNotice(network) {
  const words = element("p", { role: "status" });
  const notice = box("notice retry", words, button("Show what is new", refresh));
  /** @param {number} waiting */
  const tell = (waiting) => {
    words.textContent = waiting
      ? `Ties are coming: ${counted(waiting, "score")} still to be compared.`
      : "All scores have been compared.";
  };
  const update = async () => {
    const { waiting } = await get("/backlog/ties");
    tell(waiting);
    if (!waiting && notice.isConnected && !network.ties.length) refresh();
    return waiting > 0;
  };
  tell(network.waiting);
  poll(notice, update, (error) => notice.replaceWith(failure(error)));
  return notice;
}
