/** The colours of motifs and the sizes of a figure, which the server decides. */

import { get } from "../../api.js";

/** @type {{colours: string[], fewest_notes: number, most_notes: number}} */
export let rules;

/** A score's view waits for it before it reads the `rules`. The server is asked once. */
export async function fetchMotifRules() {
  rules ??= await get("/motifs/rules");
}
