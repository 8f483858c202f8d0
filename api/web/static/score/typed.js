/** What a person types for one place: `V7`, `G:V7` or `G.V7` with a key, `PAC`, or `I|PAC`. */

export const CADENCES = ["PAC", "IAC", "HC", "DC", "EC", "PC"];

/**
 * The server judges the numeral. Each part is empty if it is not there.
 * @param {string} text
 */
export function parseTyped(text) {
  const parts = text.trim().split("|");
  const last = `${parts.at(-1)}`.trim().toUpperCase();
  const cadence = CADENCES.includes(last) ? last : "";
  const chord = (cadence ? parts.slice(0, -1) : parts).join("|").trim();
  const [, key = "", numeral] = /^(?:([A-Ga-g][#b♯♭-]*)\s*[:.]\s*)?(.*)$/s.exec(chord) ?? [];
  return { key: key.replaceAll("♯", "#").replace(/[♭-]/g, "b"), numeral, cadence };
}
