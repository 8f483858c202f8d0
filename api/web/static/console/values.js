/** What the values of a query's rows stand for: nodes, relations, and places in scores. */

/** @typedef {{score_id: string, onset?: number, duration?: number, notes: string[]}} Place */

/**
 * The nodes and relations in a value, however deep.
 * @type {(value: any) => any[]}
 */
export function elementsIn(value) {
  if (value === null || typeof value !== "object") return [];
  return value._id ? [value] : Object.values(value).flatMap(elementsIn);
}

/** @param {any} node */
export function nodeName(node) {
  const name = node.numeral ?? node.kind ?? node.type ?? node.text ?? node.name ?? node.title ?? node.number ?? node.task ?? node.label;
  return `${name ?? node._labels[0]}`;
}

/** @param {any} value */
const isNoteId = (value) => typeof value === "string" && /^n\d+$/.test(value);

/**
 * Where a row is: by its columns `score_id`, `onset`, `duration` and `notes`, or by its nodes.
 * @type {(row: Record<string, any>) => Place | undefined}
 */
export function placeOf(row) {
  const nodes = elementsIn(row).filter((node) => node._labels && typeof node.score_id === "string" && typeof node.onset === "number");
  const score_id = typeof row.score_id === "string" ? row.score_id : nodes[0]?.score_id;
  if (!score_id) return undefined;
  const own = nodes.filter((node) => node.score_id === score_id);
  const notes = [...(Array.isArray(row.notes) ? row.notes.filter(isNoteId) : []), ...own.map((node) => node.id).filter(isNoteId)];
  if (typeof row.onset === "number") return { score_id, notes, onset: row.onset, duration: Number(row.duration) || 0 };
  if (!own.length) return { score_id, notes };
  const onset = Math.min(...own.map((node) => node.onset));
  return { score_id, notes, onset, duration: Math.max(...own.map((node) => node.onset + (node.duration ?? 0))) - onset };
}
