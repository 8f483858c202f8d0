/** Searching the corpus, with the results engraved. */

import { address, pageOf, pager } from "./address.js";
import { post, request, save } from "./api.js";
import { barChart } from "./charts.js";
import { box, button, counted, element, errorBox, faint } from "./dom.js";
import { asked, fieldsOf, filterFields, form, tabs } from "./forms.js";
import { resultCards } from "./results.js";

const PER_PAGE = 10;
const KINDS = { progression: "Progression", melody: "Melody", schema: "Schema", sonority: "Sonority" };
const PATTERNS = ["progression", "melody", "sonority", "bass_degrees", "melody_degrees", "cadence", "like"];
const CADENCES = {
  "": "Anything",
  any: "Any cadence",
  PAC: "Perfect authentic cadence",
  IAC: "Imperfect authentic cadence",
  HC: "Half cadence",
  DC: "Deceptive cadence",
  EC: "Evaded cadence",
  PC: "Plagal cadence",
};
/** @type {Record<string, [string, Record<string, Record<string, string>>]>} */
const HELP = {
  progression: [
    "* is any chord, V* any figure on V, ii|IV either, V(4) a suspension, and ... up to four chords.",
    {
      "Evaded after a German sixth": { progression: "Ger ... *", cadence: "EC" },
      "Neapolitan to the dominant": { progression: "N6 ... V*" },
      "Deceptive resolution": { progression: "V7 vi|VI" },
      "Cadential six-four": { progression: "I64-V*" },
    },
  ],
  melody: [
    "Notes such as F#4. After a colon, a duration in quarters: F#4:1/2.",
    {
      "B-A-C-H": { melody: "Bb4 A4 C5 B4" },
      "Three short, one long": { melody: "G4:1/2 G4:1/2 G4:1/2 Eb4:2", match: "diatonic" },
    },
  ],
  schema: [
    "One scale degree for each chord, such as 5, b6 or *. The chords may be left out.",
    {
      Prinner: { melody_degrees: "6 5 4 3", bass_degrees: "4 3 2 1" },
      "Lament bass": { bass_degrees: "1 b7 b6 5", mode: "minor" },
    },
  ],
  sonority: [
    "Notes or semitones. It is found in any transposition.",
    { "Tristan chord": { sonority: "F B D# G#", same_bass: "true" }, "Augmented triad": { sonority: "0 4 8" } },
  ],
};

/** @param {URLSearchParams} parameters */
export async function searchView(parameters) {
  const kind = Object.keys(KINDS).find((name) => name === parameters.get("kind")) ?? "progression";
  const like = parameters.get("like");
  const [help, examples] = HELP[kind];
  const links = Object.entries(examples).map(([text, query]) =>
    element("a", { className: "chip", href: address("/search", { kind, ...query }) }, text),
  );
  const [filters, found] = await Promise.all([
    filterFields(parameters),
    PATTERNS.some((name) => parameters.has(name)) ? results(parameters).catch((e) => [errorBox(e)]) : [],
  ]);
  const pattern = like
    ? [faint("Passages that the harmony model hears as most like the chosen one.")]
    : [...patternFields(kind, parameters), box("hint", faint(help), ...links)];
  const go = element("button", { className: "primary" }, "Search");
  return [
    box("heading", element("h1", {}, "Search")),
    tabs("/search", "kind", KINDS, like ? "" : kind),
    form("/search", like ? { like } : { kind }, ...pattern, box("row", ...filters, go)),
    ...found,
  ];
}

/** @type {(kind: string, parameters: URLSearchParams) => HTMLElement[]} */
function patternFields(kind, parameters) {
  const { input, select } = fieldsOf(parameters);
  if (kind === "melody") {
    const matches = {
      "": "Any transposition",
      exact: "Exact pitches",
      diatonic: "Diatonic steps",
      contour: "Contour",
      inversion: "Inversion",
    };
    const along = { "": "Notated voices", lines: "Predicted lines", top: "Top notes", bottom: "Bottom notes" };
    return [
      input("melody", "Melody", { placeholder: "C4 D4 E4" }),
      select("match", "Match", matches),
      select("along", "Along", along),
      select("any_tempo", "Rhythm", { "": "At any tempo", false: "As written" }),
      input("pitch_tolerance", "Pitch tolerance", { type: "number", min: "0", max: "12" }),
      input("duration_tolerance", "Duration tolerance", { type: "number", min: "0", step: "0.1" }),
    ];
  }
  if (kind === "sonority") {
    return [
      input("sonority", "Sonority", { placeholder: "C E G Bb" }),
      select("subset", "Other notes", { "": "None", true: "Allowed" }),
      select("same_bass", "Bass", { "": "Any", true: "The first note" }),
    ];
  }
  const degrees = [input("melody_degrees", "Melody degrees"), input("bass_degrees", "Bass degrees")];
  return [
    ...(kind === "schema" ? degrees : []),
    input("progression", "Progression", { placeholder: "ii6 V7 I" }),
    select("cadence", "Ending in", CADENCES),
    select("mode", "Mode", { "": "Either", major: "Major", minor: "Minor" }),
    select("inversions", "Inversions", { "": "As given", false: "Any" }),
  ];
}

/** @param {URLSearchParams} parameters */
async function results(parameters) {
  const page = pageOf(parameters);
  const [score_id, onset] = parameters.get("like")?.split(":") ?? [];
  const query = { ...asked(parameters, "kind", "like"), ...(score_id ? { like: { score_id, onset } } : {}) };
  const found = await post("/search", { ...query, offset: (page - 1) * PER_PAGE, limit: PER_PAGE });
  const download = async () =>
    save(await request("POST", "/search?format=csv", { ...query, limit: 10000 }), "matches.csv");
  const open = element("a", { href: address("/cypher", { query: found.cypher }) }, "Open in the console");
  const code = element("pre", {}, found.cypher);
  const labels = parameters.get("source") === "model" ? "model" : "preferred";
  const offset = (page - 1) * PER_PAGE;
  const { element: cards, printButton } = resultCards(found.matches, labels, offset);
  const buttons = box("row", ...(found.matches.length ? [printButton] : []), button("Download CSV", download));
  const total = counted(found.total, "match", "matches");
  return [
    box("heading", element("h2", {}, total), buttons),
    handoutHeading(parameters, found.total > PER_PAGE ? `${offset + 1}–${offset + found.matches.length} of ${total}` : total),
    element("details", {}, element("summary", {}, "This search in Cypher"), code, open),
    ...(found.total && !score_id ? [comparison(found.by_composer)] : []),
    cards,
    pager(page, Math.ceil(found.total / PER_PAGE)),
  ];
}

/** @param {{composer: string | null, matches: number, measures: number}[]} tallies */
function comparison(tallies) {
  const bars = tallies.slice(0, 8).map(({ composer, matches, measures }) => {
    const value = (1000 * matches) / measures;
    return { label: composer ?? "Unknown", value, text: `${value.toFixed(1)} (${matches})` };
  });
  return box("card on-screen", barChart("Matches per 1,000 measures, and in all", bars));
}

/**
 * What was searched for, in words, for the top of a printed page.
 * @type {(parameters: URLSearchParams, count: string) => HTMLElement}
 */
function handoutHeading(parameters, count) {
  /** @type {(phrases: Record<string, string>) => string[]} */
  const given = (phrases) => Object.entries(phrases).flatMap(([name, words]) => (parameters.has(name) ? `${words}${parameters.get(name)}` : []));
  const pattern = given({ progression: "", melody: "The melody ", sonority: "The sonority ", melody_degrees: "melody ", bass_degrees: "bass " });
  const cadence = parameters.has("cadence") && Object(CADENCES)[`${parameters.get("cadence")}`];
  if (cadence) pattern.push(pattern.length ? `ending in: ${cadence.toLowerCase()}` : cadence);
  const filters = given({ mode: "in ", composer: "", corpus: "corpus ", year_from: "from ", year_to: "until " });
  const title = element("h2", {}, pattern.join(", ") || "Similar passages");
  return box("handout on-paper", title, faint([count, ...filters].join(" · ")));
}
