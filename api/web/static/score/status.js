/** Whether the changes are saved, and the way on where one is not. */

import { failure } from "../answers.js";
import { conflictChoice } from "../conflict.js";
import { box, button, counted, element } from "../dom.js";
import { placeName } from "./places.js";
import { typedTasks } from "./tasks.js";

/**
 * @param {import("./desk.js").Desk} desk
 * @param {import("./panel.js").Panel} panel
 */
export function saveStatus(desk, panel) {
  const { saver } = desk;
  const line = element("p", { className: "saving", role: "status" });
  const problems = box("problems");
  let shown = "";

  /** @param {import("../changes.js").Step} step */
  const refusal = (step) => {
    const then = (/** @type {() => unknown} */ action) => () => {
      panel.focus();
      action();
    };
    const place = step.onset === undefined ? "" : ` at ${placeName(desk.score, step.onset)}`;
    const text = `Not saved${place}: ${step.error}`;
    if (step.conflict) {
      const keep = () => {
        saver.discard(step);
        step.yielded?.();
      };
      return alert(text, conflictChoice(step.conflict, then(keep), then(() => saver.save(step))));
    }
    const { task, remove, keep_chords } = step.change ?? {};
    const wasTyped = typedTasks(desk.score).includes(task) && !remove && !keep_chords;
    const retype = () => panel.entry.open(Number(step.onset), { task, reading: /** @type {any} */ (step.change) });
    const actions = [
      ...(wasTyped ? [button("Retype", retype)] : []),
      button("Try again", then(() => saver.save(step))),
      button("Discard", then(() => saver.discard(step))),
    ];
    return alert(text, box("row", ...actions));
  };

  desk.addEventListener("status", () => {
    const isFollowing = desk.renewing.includes("harmony");
    line.textContent = saver.news;
    if (saver.waiting) line.textContent = `Saving ${counted(saver.waiting, "change")}…`;
    else if (saver.guiding) line.textContent = saver.doing;
    else if (isFollowing) line.textContent = `${saver.news} The numerals are being found anew…`;
    line.classList.toggle("working", desk.busy || saver.guiding > 0 || isFollowing);
    const state = JSON.stringify([desk.trouble, saver.trouble, saver.failed.map(({ onset, error }) => [onset, error])]);
    if (state === shown) return;
    shown = state;
    problems.replaceChildren(...saver.failed.map(refusal), ...(saver.trouble ? [alert(saver.trouble)] : []));
    if (desk.trouble) problems.append(failure(desk.trouble, () => desk.reload()));
    problems.lastElementChild?.scrollIntoView({ block: "nearest" });
  });
  return box("status", line, problems);
}

/** @param {import("../types.js").Child[]} content */
const alert = (...content) => element("div", { className: "error", role: "alert" }, ...content);
