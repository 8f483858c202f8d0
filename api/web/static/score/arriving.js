/** What is chosen and scrolled to when a score's view is shown, by its address and by the view before. */

import { rewriteAddress } from "../address.js";
import { litSpan, sameTime, SLACK, spanOfMeasures } from "./places.js";
import { draftedRange } from "./range.js";
import { reveal } from "./scrolling.js";

/** @typedef {import("./desk.js").Desk} Desk */
/** @typedef {import("./panel.js").Panel} Panel */

/** @type {{span?: import("../types.js").Span, place: string, next: string} | undefined} */
let left;

/**
 * The score and what its address asks to choose there, whichever page and labels it shows.
 * @param {Desk} desk
 */
const placeOf = ({ id, parameters }) =>
  [id, ...["at", "until", "first", "last", "edit"].map((name) => parameters.get(name))].join();

/**
 * The measures that the address names, unless it asks to check them.
 * @param {Desk} desk
 */
export function addressedPassage({ score, parameters }) {
  if (parameters.has("check")) return undefined;
  const [onset, until] = ["at", "until"].map((name) => parseFloat(parameters.get(name) ?? ""));
  if (until > onset) return { onset, duration: until - onset };
  return spanOfMeasures(score, parameters.get("first"), parameters.get("last"));
}

/**
 * Those of the score's notes that the address asks to find in it.
 * @param {Desk} desk
 */
function soughtNotes({ score, parameters }) {
  const ids = new Set(parameters.get("find")?.split(" "));
  return score.notes.map(({ id }) => id).filter((id) => ids.has(id));
}

/**
 * Note the range that is chosen, for the next view.
 * @type {(desk: Desk, panel: Panel) => void}
 */
export function leave(desk, panel) {
  const span = panel.hasRange ? panel.selection.span : undefined;
  left = { span, place: placeOf(desk), next: location.hash };
}

/**
 * A range stays chosen when other labels are shown. One with unsaved words also comes back after a
 * reload or another view.
 * @type {(desk: Desk, panel: Panel, content: import("./content.js").Content) => void}
 */
export function arrive(desk, panel, { cited, refusal }) {
  const before = left?.next === location.hash && left.place === placeOf(desk) ? left : undefined;
  left = undefined;
  const { parameters, notation } = desk;
  if (refusal) history.replaceState(history.state, "", location.hash.split("?")[0]);
  // With `as_of` in the address, the other pages have the cited labels too.
  if (cited) desk.parameters = rewriteAddress({ as_of: parameters.get("as_of") ?? "" });
  if (parameters.has("page")) desk.parameters = rewriteAddress({ page: notation.page });
  const at = parseFloat(parameters.get("at") ?? "");
  const row = desk.rows[parameters.get("edit") ?? ""];
  const doubted = row?.items.find((item) => sameTime(item.onset, at));
  const passage = addressedPassage(desk);
  const range = before ? before.span : (desk.editable && draftedRange(desk.id)) || passage;
  const sought = soughtNotes(desk);
  if (doubted && !before?.span) panel.showLabel(row, doubted);
  else if (parameters.has("motif")) panel.motif.showNamed(`${parameters.get("motif")}`, passage?.onset ?? at);
  else if (sought.length) panel.hits.find(sought);
  else if (range) panel.selection.select(range);
  // On a phone, the panel has by now taken its part of the screen.
  const shown = passage ?? litSpan(desk.score, parameters) ?? { onset: at, duration: 0 };
  if (!before && !parameters.has("page")) reveal(desk, systemsOf(desk, shown), { centred: true });
  if (desk.editable) panel.entry.resume();
}

/** @type {(desk: Desk, span: import("../types.js").Span) => import("./geometry.js").System[]} */
function systemsOf({ geometry }, { onset, duration }) {
  return geometry.bands({ onset, duration: Math.max(duration, 4 * SLACK) }).map(({ system }) => system);
}
