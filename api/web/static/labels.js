/** Tooltips and highlights for the numerals and cadences on an engraved page. */

/** @param {number} share */
const percent = (share) => `${Math.round(share * 100)}%`;

/**
 * @param {HTMLElement} sheet
 * @param {import("./api.js").Score} score
 * @param {import("./api.js").Layer[]} layers
 */
export function explainLabels(sheet, score, layers) {
  for (const label of sheet.querySelectorAll(".label[id]")) {
    const [task, position] = label.id.split("-");
    const item = layers.find((layer) => layer.task === task)?.items[Number(position)];
    if (!item) continue;
    const tooltip = document.createElementNS("http://www.w3.org/2000/svg", "title");
    tooltip.textContent = describe(item);
    label.prepend(tooltip);
    label.classList.toggle("unsure", (item.confidence ?? 1) < 0.5);
    /** @param {boolean} lit */
    const light = (lit) => {
      for (const id of notesOf(item, score)) sheet.querySelector(`#${id}`)?.classList.toggle("lit", lit);
    };
    label.addEventListener("pointerenter", () => light(true));
    label.addEventListener("pointerleave", () => light(false));
  }
}

/** @param {import("./api.js").Item} item */
function describe({ numeral, type, key, confidence, alternatives = [] }) {
  const sure = confidence === undefined ? "" : ` (${percent(confidence)})`;
  return [
    `${numeral ?? type}${key ? ` in ${key}` : ""}${sure}`,
    ...alternatives.map((other) => `or ${other.numeral} in ${other.key} (${percent(other.confidence)})`),
  ].join("\n");
}

/**
 * @param {import("./api.js").Item} item
 * @param {import("./api.js").Score} score
 */
function notesOf({ notes, onset, duration = 0 }, score) {
  const margin = 1e-9;
  const sounds = (/** @type {{onset: number, duration: number}} */ note) =>
    note.onset < onset + duration - margin && note.onset + note.duration > onset + margin;
  return notes ?? score.notes.filter(sounds).map((note) => note.id);
}
