/** The voices that make a modal cadence: lit in the music, each in its colour, and named in the panel. */

import { element } from "../dom.js";
import { mark } from "../engraved.js";
import { capitalized, ROLES } from "../kinds.js";
import { endOf, sameTime, SLACK } from "./places.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {import("../types.js").Score} Score */
/** @typedef {import("../types.js").Note} Note */

/**
 * The step that a voice makes in a role: the note that it leaves, and the one that it arrives on.
 * A voice that drops out has only the first.
 * @type {(score: Score, cadence: Item | undefined, role: string) => Note[]}
 */
function motionOf({ notes }, cadence, role) {
  const id = cadence?.notes?.find((_, index) => cadence.roles?.[index] === role);
  if (!cadence || !id) return [];
  const last = notes[Number(id.slice(1))];
  if (last.onset < cadence.onset - SLACK) return [last];
  const before = notes.findLast(
    (note) => isSameVoice(note, last) && note.duration && sameTime(endOf(note), last.onset),
  );
  return before ? [before, last] : [last];
}

/** @type {(a: Note, b: Note) => boolean} */
const isSameVoice = (a, b) => a.part === b.part && a.staff === b.staff && a.voice === b.voice;

/**
 * Any other label, or none, puts the colours out.
 * @type {(desk: import("./desk.js").Desk, cadence?: Item) => void}
 */
export function lightRoles({ sheet, score }, cadence) {
  for (const role of ROLES)
    mark(
      sheet,
      motionOf(score, cadence, role).map(({ id }) => id),
      role,
    );
}

/**
 * A line for each role that a voice has, such as "Cantizans: Superius, F#4 to G4".
 * @type {(score: Score, cadence: Item) => HTMLElement[]}
 */
export function roleLines(score, cadence) {
  return ROLES.flatMap((role) => {
    const notes = motionOf(score, cadence, role);
    if (!notes.length) return [];
    const pitches = notes.map(({ name }) => name);
    const name = element("b", { className: role }, `${capitalized(role)}: `);
    return [
      element("p", { className: "role" }, name, `${voiceName(score, notes[0])}, ${pitches.join(" to ")}`),
    ];
  });
}

/**
 * The part's name, or its number from the top. Voices that share a part are told apart.
 * @type {(score: Score, note: Note) => string}
 */
function voiceName({ parts, notes }, { part, staff, voice }) {
  const index = parts.findIndex(({ id }) => id === part);
  const name = parts[index].name || `part ${index + 1}`;
  const fellows = notes.filter((other) => other.part === part);
  const onStaff = fellows.some((other) => other.staff !== staff) ? `, staff ${staff}` : "";
  const inVoice = fellows.some((other) => other.staff === staff && other.voice !== voice)
    ? `, voice ${voice}`
    : "";
  return name + onStaff + inVoice;
}
