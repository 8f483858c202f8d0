/** The scores that wait to be stored, or to be analysed again. */

import { refresh, scoreLink } from "./address.js";
import { get, isPassing, post } from "./api.js";
import { box, button, counted, element, errorBox } from "./dom.js";
import { poll } from "./polling.js";
import { fetchCaller } from "./rights.js";

/**
 * Empty while all layers are up to date. It follows the work for as long as it is shown.
 * It fills itself later, since the answer looks at every score and no page should wait for that.
 * @param {() => void} [arrived] Is called when files that were on their way are done.
 */
export function backlogNotice(arrived) {
  const notice = element("div", { className: "backlog", role: "status" });
  let arriving = 0;
  const update = async () => {
    const backlog = await get("/backlog");
    const mayAsk = (backlog.held || backlog.failed.length > 0) && (await fetchCaller()).is_admin;
    notice.replaceChildren(...arrivals(backlog.arriving, arriving), ...content(backlog, mayAsk));
    if (backlog.arriving < arriving && notice.isConnected) arrived?.();
    arriving = backlog.arriving;
    return arriving > 0 || (backlog.held ? backlog.requested : backlog.scores) > 0;
  };
  const failed = (/** @type {unknown} */ error) => notice.replaceChildren(errorBox(error));
  // That the server is away is for the view to say.
  update().then(
    (isMoving) => (isMoving ? poll(notice, update, failed) : undefined),
    (error) => (isPassing(error) ? poll(notice, update, failed) : failed(error)),
  );
  return notice;
}

/** @type {(now: number, before: number) => HTMLElement[]} */
function arrivals(now, before) {
  if (!now && !before) return [];
  const text = now ? `Reading and analysing ${counted(now, "file")}.` : "All files have been read.";
  return [box("notice", `${text} `, button("Show what is new", refresh))];
}

/**
 * @param {{scores: number, tasks: object, held: boolean, requested: number, failed: any[], arriving: number}} backlog
 * @param {boolean} mayAsk Whether she may have the scores analysed again.
 */
function content({ scores, tasks, held, requested, failed, arriving }, mayAsk) {
  const again = (/** @type {string} */ text) => (mayAsk ? button(text, () => post("/backlog", {}).then(refresh)) : "");
  const stale = `The models' labels are out of date in ${counted(scores, "score")} (${Object.keys(tasks).join(", ")}).`;
  const lines = [];
  if (scores && held && scores > requested) {
    lines.push(box("notice row", `${stale} A setting holds the new analysis back.`, again("Analyse again now")));
  } else if (scores && !arriving) {
    // New scores count as stale until their first analysis.
    lines.push(box("notice", `${stale} They are being analysed again.`));
  }
  if (failed.length) {
    const causes = failed.map((x) => element("li", {}, scoreLink(x.score_id, x.title), `: ${x.error}`));
    const summary = `${counted(failed.length, "score")} could not be analysed again.`;
    const list = element("details", { open: failed.length <= 10 }, element("summary", {}, summary), element("ul", {}, ...causes));
    lines.push(box("warning", list, again("Try again")));
  }
  return lines;
}
