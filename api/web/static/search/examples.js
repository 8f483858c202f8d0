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
  figures: {
    name: "Figured bass",
    hint: "6/5 is one stack, and a dash joins stacks on one bass note. 6 is also 6/3, and 5/3 also a note without figures.",
    examples: {
      "7–6": { figures: "7-6" },
      "Sixths over a rising bass": { figures: "6 6", bass_motion: "rising" },
      "6/5 and its resolution": { figures: "6/5 5/3" },
      "4–3": { figures: "4-3" },
    },
  },
  symbols: {
    name: "Chord symbols",
    hint: "In any key. G7 also finds G9 and G7/B, and C also C6 and Cmaj7. * is any chord.",
    examples: {
      "Minor chord, dominant, tonic": { symbols: "Dm G7 C" },
      "A chain of dominants": { symbols: "D7 G C" },
      "The tonic becomes a dominant": { symbols: "C C7 F" },
    },
  },
  modal: {
    name: "Modal cadence",
    hint: "A voice is a name such as Tenor, a number from the top, or “any”.",
    examples: {
      "On the final": { cadence: "modal", degree: "1" },
      "Authentic cadences": { cadence: "authentic" },
      "Cantizans in the top voice": { cadence: "modal", cantizans: "1" },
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
  motif: {
    name: "Motif",
    hint: "A letter names a motif only within its score, so choose a score first. To find notes of your own choice, select them in a score.",
    examples: {
      "Main motifs in developments": { motif_rank: "1", section: "development" },
      "Inverted motifs": { motif_rank: "5", variation: "inverted" },
      "Main motifs in a minor key": { motif_rank: "1", mode: "minor" },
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
  sets: {
    name: "Pitch-class set",
    hint: "A Forte name such as 3-3, 4-Z15 or 3-11A, a prime form such as 014, or notes such as C Db E.",
    examples: {
      "3-3 as a chord": { pitch_set: "3-3", idiom: "not tonal" },
      "014 in a line": { pitch_set: "014", melodic: "true", idiom: "not tonal" },
      "An all-interval tetrachord among other notes": { pitch_set: "4-Z15", subset: "true", idiom: "not tonal" },
    },
  },
};
