/** Which kind of music the score is and why, what it therefore lacks, and the ways to change that. */

import { address } from "../address.js";
import { failure } from "../answers.js";
import { get, request, scorePath } from "../api.js";
import { box, button, element, faint, keepingFocus } from "../dom.js";
import { chooseIdiom, idiomDialog } from "../idioms.js";
import { capitalized } from "../kinds.js";
import { startModel } from "../run_model.js";
import { modeFacts } from "./mode.js";
import { hasLabels } from "./tasks.js";

/** @typedef {import("./desk.js").Desk} Desk */
/**
 * @typedef {object} IdiomFacts
 * @property {string} idiom
 * @property {string} reason
 * @property {"notes" | "corpus" | "score"} source
 * @property {string | null} corpus
 * @property {{idiom: string, reason: string}} automatic What the notes say.
 * @property {string[]} default_tasks
 * @property {string[]} on_request The tasks that the idiom withholds.
 * @property {string[]} requested Those of them that she has asked for all the same.
 * @property {string[]} job_ids Of the analyses of the score that are under way.
 * @property {import("./mode.js").Mode | null} mode
 */

/** @type {Record<string, string>} */
const WHY_NO_NUMERALS = {
  "modal polyphony":
    "It gets no Roman numerals, since they would put keys on music that is made of modes and voices.",
  "single melody": "It gets keys but no Roman numerals, since one line leaves its chords open.",
  "not tonal": "It gets no Roman numerals, since they name chords in a key.",
};
const ANALYSING = "The score is being analysed…";

/** @type {(scoreId: string) => Promise<IdiomFacts>} */
export const fetchIdiom = (scoreId) => get(`${scorePath(scoreId)}/idiom`);

/**
 * It follows the score, whose idiom may change with its first chord symbols.
 * @type {(desk: Desk, first: IdiomFacts) => HTMLElement}
 */
export function idiomCard(desk, first) {
  const summary = element("summary");
  const card = box("tools");
  let facts = first;
  let shown = "";
  const show = () => {
    const state = JSON.stringify([facts, hasLabels(desk.score, "harmony"), desk.saver.guiding > 0]);
    if (state !== shown) keepingFocus(card, () => card.replaceChildren(...content(desk, facts)));
    shown = state;
    summary.textContent = [capitalized(facts.idiom), facts.mode?.mode].filter(Boolean).join(": ");
  };
  let askedAt = basisOf(desk.score, desk.revision);
  const update = async () => {
    const basis = (askedAt = basisOf(desk.score, desk.revision));
    try {
      const answer = await fetchIdiom(desk.id);
      if (basis === askedAt) facts = answer;
      show();
    } catch (error) {
      shown = "";
      card.replaceChildren(failure(error, update));
    }
  };
  desk.addEventListener("drawn", () => basisOf(desk.score, desk.revision) !== askedAt && update());
  desk.addEventListener("status", () => desk.saver.guiding && show());
  // They were started in the library, or before a reload.
  if (first.job_ids.length && !desk.saver.guiding) desk.saver.follow(first.job_ids, ANALYSING);
  show();
  // On a phone it is folded, so that the music starts on the first screen, unless it has a warning.
  const open = matchMedia("(min-width: 60rem)").matches || facts.requested.includes("harmony");
  return element("details", { className: "idiom", ariaLabel: "Idiom", open }, summary, card);
}

/**
 * It differs after her own changes, and after those of a job or of other people that bear on the idiom.
 * @type {(score: import("../types.js").Score, revision: number) => string}
 */
const basisOf = ({ idiom, analyses }, revision) =>
  [revision, idiom, ...analyses.map(({ task, source }) => task + source)].join();

/** @type {(desk: Desk, facts: IdiomFacts) => HTMLElement[]} */
function content(desk, facts) {
  const { idiom, reason, mode } = facts;
  const change = desk.editable ? button("Change the idiom…", () => changeDialog(desk, facts), "quiet") : "";
  const sets = address("/statistics", { table: "sets", by: "all", score_id: desk.id });
  const search = address("/search", { kind: "sets", score_id: desk.id });
  const ways = faint(
    "Its ",
    element("a", { href: sets }, "pitch-class sets"),
    " can be counted, and you can ",
    element("a", { href: search }, "search for a set"),
    ".",
  );
  return [
    faint(element("b", {}, `${capitalized(idiom)}. `), `${reason} `, change),
    ...numeralsLine(desk, facts),
    ...(idiom === "not tonal" ? [ways] : []),
    ...(mode ? [modeFacts(mode)] : []),
  ];
}

/**
 * Why there are no numerals, or that they are there only because she has asked.
 * @type {(desk: Desk, facts: IdiomFacts) => HTMLElement[]}
 */
function numeralsLine(desk, { idiom, requested }) {
  const { saver, score } = desk;
  /** @type {(text: string, action: () => unknown) => HTMLElement | string} */
  const offer = (text, action) => (desk.editable && !saver.guiding ? button(text, action, "quiet") : "");
  const run = async () => saver.follow(await startModel("harmony", { score_ids: [desk.id] }), ANALYSING);
  const takeAway = async () => {
    await request("DELETE", `${scorePath(desk.id)}/requests/harmony`);
    saver.changed();
  };
  if (desk.parameters.has("as_of")) return [];
  if (requested.includes("harmony")) {
    const caution =
      "The predicted numerals were asked for. The model was not made for such music, and its confidence means little here. ";
    return [element("p", { className: "warning" }, caution, offer("Take them away", takeAway))];
  }
  if (score.analyses.some(({ task, source }) => task === "harmony" && source === "model")) return [];
  if (idiom in WHY_NO_NUMERALS) return [faint(`${WHY_NO_NUMERALS[idiom]} `, offer("Run them anyway", run))];
  if (hasLabels(score, "harmony") || saver.guiding) return [];
  return [faint("No model has given it numerals yet. ", offer("Run it now", run))];
}

/** @type {(desk: Desk, facts: IdiomFacts) => void} */
function changeDialog({ id, score, saver }, { idiom, source, corpus, automatic }) {
  const byNotes = `The notes say: ${automatic.idiom}. ${automatic.reason}`;
  idiomDialog(`“${score.title}”`, {
    chosen: source === "score" ? idiom : null,
    automatic: corpus ? `As chosen for the corpus ${corpus}. ${byNotes}` : byNotes,
    save: async (chosen) => saver.follow(await chooseIdiom(chosen, { score_ids: [id] }), ANALYSING),
    done: () => saver.changed(),
  });
}
