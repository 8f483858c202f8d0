/** The list of a score's free labels and comments. */

import { request, save, scorePath } from "../api.js";
import { box, button, counted, element, keepingFocus } from "../dom.js";
import { measuresName } from "./places.js";

/**
 * Hidden while there are none.
 * @param {import("./desk.js").Desk} desk
 * @param {import("./panel.js").Panel} panel
 */
export function commentList(desk, panel) {
  const summary = element("summary");
  const list = box("comments");
  const download = async () => save(await request("GET", `${scorePath(desk.id)}/comments?format=csv`), `${desk.score.title}, comments.csv`);
  const details = element("details", { className: "card", open: true }, summary, list, box("row", button("Save as CSV", download, "quiet")));
  desk.addEventListener("drawn", () => {
    const lines = desk.comments.map((comment) => {
      const name = [measuresName(comment.measure, comment.last_measure), comment.label].filter(Boolean).join(": ");
      return box("", button(name, () => panel.showComment(comment), "quiet"), element("p", { className: "words" }, comment.text));
    });
    details.hidden = !lines.length;
    summary.textContent = counted(lines.length, "free label or comment", "free labels and comments");
    keepingFocus(list, () => list.replaceChildren(...lines), () => panel.focus());
  });
  return details;
}
