/** Adding a person's analysis file to the score that is shown, by a button or by dropping it. */

import { post, scorePath } from "../api.js";
import { counted, fileButton, takesDrops } from "../dom.js";

/** @type {(desk: import("./desk.js").Desk, files: File[]) => void} */
function add(desk, files) {
  for (const file of files) {
    const body = new FormData();
    body.set("file", file);
    const send = async () => {
      const { items, warnings } = await post(`${scorePath(desk.id)}/annotations`, body);
      const labels = Object.values(items).reduce((sum, count) => sum + count, 0);
      return { news: [`Added ${counted(labels, "label")} from ${file.name}.`, ...warnings].join(" ") };
    };
    desk.saver.save({ what: file.name, send });
  }
}

/** @param {import("./desk.js").Desk} desk */
export const addAnalysisButton = (desk) => fileButton("Add an analysis…", "An analysis file", (files) => add(desk, files), "quiet");

/** @param {import("./desk.js").Desk} desk */
export const acceptAnalyses = (desk) => takesDrops(desk.frame, (files) => add(desk, files));
