/** The models that run only on request, and what they have said of the whole piece. */

import { get, scorePath } from "../api.js";
import { box, element, errorBox } from "../dom.js";
import { capitalized } from "../kinds.js";
import { runOnScore } from "../run_model.js";
import { whose, withOrigins } from "./origins.js";

const PIECE_TASKS = ["composer", "difficulty"];

/** @type {string | undefined} The score for which it is unfolded, since a run draws the view anew. */
let openFor;

/** @param {string} scoreId */
export function modelsOnRequest(scoreId) {
  const content = box("tools");
  const form = runOnScore(scoreId);
  const details = element(
    "details",
    { className: "card on-request" },
    element("summary", {}, "Run a model"),
    content,
  );
  details.ontoggle = async () => {
    openFor = details.open ? scoreId : undefined;
    if (!details.open) return;
    const labels = await pieceLabels(scoreId).catch((error) => [errorBox(error)]);
    content.replaceChildren(...labels, form);
  };
  details.open = openFor === scoreId;
  return details;
}

/** @param {string} scoreId */
async function pieceLabels(scoreId) {
  const { analyses } = withOrigins(
    await get(
      scorePath(scoreId),
      PIECE_TASKS.map((task) => ["task", task]),
    ),
  );
  return analyses
    .filter((layer) => layer.counts)
    .flatMap(({ task, items }) =>
      items.map((item) => element("p", {}, `${capitalized(task)}: ${item.label} (${whose(item)}).`)),
    );
}
