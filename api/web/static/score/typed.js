/** What a person types for one place: `V7`, `G:V7` or `G.V7` with a key, `PAC`, `I|PAC`, or `E:phrygian`. */

export const CADENCES = ["PAC", "IAC", "HC", "DC", "EC", "PC"];
export const MODAL_CADENCES = ["clausula vera", "authentic", "phrygian", "plagal", "evaded"];

/**
 * A key or a note name with `#` and `b` for its signs.
 * @param {string} name
 */
export const plainName = (name) => name.trim().replaceAll("♯", "#").replace(/[♭-]/g, "b");

/**
 * The key or note name before a colon or a full stop, if there is one, and the rest.
 * @param {string} text
 */
function splitName(text) {
  const [, name = "", rest] = /^(?:([A-Ga-g][#b♯♭-]*)\s*[:.]\s*)?(.*)$/s.exec(text.trim()) ?? [];
  return [plainName(name), rest];
}

/**
 * The server judges the numeral. Each part is empty if it is not there.
 * @param {string} text
 */
export function parseTyped(text) {
  const parts = text.trim().split("|");
  const last = `${parts.at(-1)}`.trim().toUpperCase();
  const cadence = CADENCES.includes(last) ? last : "";
  const [key, numeral] = splitName((cadence ? parts.slice(0, -1) : parts).join("|"));
  return { key, numeral, cadence };
}

/**
 * A kind may be cut short while it stays unambiguous, as in `ph`. The server judges any other word.
 * @param {string} text
 * @returns {{type: string, goal?: string}}
 */
export function parseCadence(text) {
  const [name, word] = splitName(text);
  if (CADENCES.includes(word.toUpperCase())) return { type: word.toUpperCase() };
  const start = word.toLowerCase().replace(/^cv$/, "clausula");
  const kinds = MODAL_CADENCES.filter((kind) => kind.startsWith(start));
  return { type: kinds.length === 1 ? kinds[0] : word, goal: name ? noteName(name) : undefined };
}

/**
 * `bb` is B flat.
 * @param {string} text
 */
export function noteName(text) {
  const name = plainName(text);
  return name.charAt(0).toUpperCase() + name.slice(1);
}
