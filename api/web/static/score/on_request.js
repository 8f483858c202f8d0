/** The models that run only on request, and what they have said of the whole piece. */

import { failure } from "../answers.js";
import { get, scorePath } from "../api.js";
import { box, element } from "../dom.js";
import { capitalized } from "../kinds.js";
import { runOnScore } from "../run_model.js";
import { whose, withOrigins } from "./origins.js";

const PIECE_TASKS = ["composer", "difficulty"];

/** @param {import("./desk.js").Desk} desk */
export function modelsOnRequest(desk) {
  const content = box("tools");
  const form = runOnScore(desk.id, () => {
    desk.saver.changed();
    return show();
  });
  const show = async () => {
    const labels = await pieceLabels(desk.id).catch((error) => [failure(error, show)]);
    content.replaceChildren(...labels, form);
  };
  const details = element("details", { className: "card on-request" }, element("summary", {}, "Run a model"), content);
  details.ontoggle = () => details.open && show();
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
