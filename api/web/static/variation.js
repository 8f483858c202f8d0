/** How one appearance of a figure differs from another, in words. */

import { counted } from "./dom.js";

/**
 * How a motif or a find differs from its first occurrence or from the query, such as "inverted, 5 semitones up".
 * @param {{variation: string[], transposition: number | null}} appearance
 */
export function difference({ variation, transposition }) {
  if (transposition === null) return "";
  const moved = `${counted(Math.abs(transposition), "semitone")} ${transposition > 0 ? "up" : "down"}`;
  const kinds = variation.filter((kind) => kind !== "transposed" || !transposition);
  return [...kinds, ...(transposition ? [moved] : [])].join(", ") || "unchanged";
}
