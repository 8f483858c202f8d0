/** The ways to search, each with a hint and with examples that have hits in the demo. */

/** @type {Record<string, {name: string, hint: string, examples: Record<string, Record<string, string>>}>} */
export const WAYS = {
  progression: {
    name: "Progression",
    hint: "* is any chord, V* any figure on V, ii|IV either, V4-3 a suspension, and ... up to four chords.",
    examples: {
      "German sixth to the dominant": { progression: "Ger ... V*" },
      "The dominant of the dominant": { progression: "V7/V V*" },
      "Deceptive resolution": { progression: "V7 vi|VI" },
      "Cadential six-four": { progression: "I64-V*" },
      "Half cadences in a development": { cadence: "HC", section: "development" },
    },
  },
  roots: {
    name: "Root motion",
    hint: "Steps from root to root, in any key: -5 is down a fifth, +2 up a second, -M3 down a major third, * any.",
    examples: {
      "Four falling fifths": { root_motion: "-5 -5 -5 -5" },
      "Falling thirds": { root_motion: "-3 -3 -3" },
      "Across a tritone": { root_motion: "+A4" },
    },
  },
  pattern: {
    name: "Pattern",
    hint: "What musicians have a name for. The surest finds come first.",
    examples: {
      Prinner: { pattern: "prinner" },
      "4–3 suspensions": { pattern: "suspension", detail: "4-3" },
      "Descending fifths": { pattern: "descending fifths" },
      "Parallel fifths": { pattern: "parallel fifths" },
      "Entries at the fifth": { pattern: "entry", detail: "at the fifth" },
    },
  },
  lyrics: {
    name: "Lyrics",
    hint: "Whole words, in any case and in old spellings too. Herz* also finds Herzen.",
    examples: {
      Herz: { lyrics: "Herz*" },
      "A suspension on “Herz”": { lyrics: "Herz*", pattern: "suspension" },
    },
  },
  melody: {
    name: "Melody",
    hint: "Notes such as F#4. After a colon, a duration in quarters: F#4:1/2.",
    examples: {
      "B-A-C-H": { melody: "Bb4 A4 C5 B4" },
      "The “Jupiter” motto": { melody: "C4 D4 F4 E4" },
      "A rising triad in equal notes": { melody: "C4:1 E4:1 G4:1", match: "diatonic" },
    },
  },
  schema: {
    name: "Scale degrees",
    hint: "One scale degree for each chord, such as 5, b6 or *. The chords may be left out.",
    examples: {
      "Rule of the octave, rising": { bass_degrees: "1 2 3 4 5" },
      "3–2–1 over a cadence": { melody_degrees: "3 2 1", progression: "* V* I|i", cadence: "PAC" },
    },
  },
  sonority: {
    name: "Sonority",
    hint: "Notes or semitones. It is found in any transposition.",
    examples: { "Tristan chord": { sonority: "F B D# G#", same_bass: "true" }, "Augmented triad": { sonority: "0 4 8" } },
  },
};
