/** Searching the corpus, with the results engraved. */

import { address, pager, scoreLink } from "../address.js";
import { answered, pageAsked } from "../answers.js";
import { post, request, save } from "../api.js";
import { barChart, FEW_PIECES } from "../charts.js";
import { box, button, counted, element, faint } from "../dom.js";
import { asked, fieldsOf, filterFields, form, tabs } from "../forms.js";
import { capitalized, fetchKinds, kindField, ROLES, trustList } from "../kinds.js";
import { resultCards } from "../results.js";
import { WAYS } from "./examples.js";
import { motifFields, surroundings, withMotifFields } from "./motifs.js";
import { MODAL_CADENCES, modeFields, oneScore, oneScoreNote, scopeIn, SECTIONS, showingCurrent, unlabelledNote } from "./scope.js";
import { findFields, folded, soughtCard, thoroughLink } from "./sought.js";

const PER_PAGE = 10;
const COMPOSERS = 8;
const SOUGHT = ["progression", "melody", "sonority", "bass_degrees", "melody_degrees", "cadence", "like", "root_motion", "pattern", "lyrics", "section", "figures", "symbols", "pitch_set", "find", "motif", "motif_rank"];
const DEGREES = { "": "Any", 1: "1, the final", 2: "2", 3: "3", 4: "4", 5: "5", 6: "6", 7: "7" };
const ALONG = { "": "Notated voices", lines: "Predicted lines", top: "Top notes", bottom: "Bottom notes" };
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

/** @param {URLSearchParams} parameters */
export async function searchView(parameters) {
  const kind = Object.keys(WAYS).find((name) => name === parameters.get("kind")) ?? "progression";
  // A search for a passage comes from a score, and has no tab.
  const given = Object.fromEntries([...parameters].filter(([name]) => ["like", "find", "thorough"].includes(name)));
  const tab = given.like || given.find ? "" : kind;
  const { hint, examples } = WAYS[kind];
  const links = Object.entries(examples).map(([text, query]) =>
    element("a", { className: "chip", href: address("/search", { kind, ...scopeIn(parameters), ...query }) }, text),
  );
  const soughtNotes = box("contents");
  const [kinds, filters, modes, motifs, found] = await Promise.all([
    fetchKinds(),
    filterFields(parameters),
    modeFields(parameters, kind === "modal"),
    tab === "motif" ? motifFields(parameters) : withMotifFields(parameters),
    tab === "motif" || SOUGHT.some((name) => parameters.has(name)) ? answered(results(parameters, tab, soughtNotes)) : [],
  ]);
  const ownFields = tab === "motif" ? motifs : patternFields(kind, parameters, kinds);
  const pattern = tab ? [...ownFields, box("hint", faint(hint), ...links)] : given.find ? findFields(parameters) : [likeHint(given.like)];
  const conditions = [...modes, ...conditionFields(tab, parameters, kinds), ...(tab === "motif" ? [] : motifs)];
  const names = Object.fromEntries(Object.entries(WAYS).map(([way, { name }]) => [way, name]));
  const go = element("button", { className: "primary" }, "Search");
  const fixed = { ...oneScore(parameters), ...(tab ? { kind } : given) };
  const narrowing = [box("row", ...conditions), box("row", ...filters, go)];
  return [
    box("heading", element("h1", {}, "Search")),
    showingCurrent(tabs("/search", "kind", names, tab, scopeIn(parameters))),
    soughtNotes,
    form("/search", fixed, ...pattern, ...(given.find ? [folded(narrowing, parameters)] : narrowing)),
    ...(given.find || tab === "motif" ? [] : oneScoreNote("/search", parameters)),
    ...found,
  ];
}

/** @param {string} like The score's id and an onset. */
function likeHint(like) {
  const [id, at] = like.split(":");
  return faint(
    "Passages that the harmony model hears as most like the chosen one. For the same melody, select its notes ",
    scoreLink(id, "in the score", { at }),
    " and choose “Find this”, or see the score’s relatives there.",
  );
}

/**
 * What must sound at the same time as the thing that is sought.
 * @type {(kind: string, parameters: URLSearchParams, kinds: import("../kinds.js").Kind[]) => HTMLElement[]}
 */
function conditionFields(kind, parameters, kinds) {
  const { input, select } = fieldsOf(parameters);
  const pattern = kindField(kinds, { id: "pattern", text: "With a pattern", value: parameters.get("pattern"), none: "Any or none" });
  const fields = kind === "modal" ? [] : [select("section", "Inside", SECTIONS)];
  if (kind !== "pattern") fields.push(pattern);
  if (kind !== "lyrics") fields.push(input("lyrics", "On the words"));
  return fields;
}

/** @type {(kind: string, parameters: URLSearchParams, kinds: import("../kinds.js").Kind[]) => HTMLElement[]} */
function patternFields(kind, parameters, kinds) {
  const { input, select } = fieldsOf(parameters);
  if (kind === "pattern") {
    const choice = kindField(kinds, { id: "pattern", text: "Pattern", value: parameters.get("pattern"), none: "Choose a kind" });
    return [choice, input("detail", "Figures or detail", { placeholder: "4-3" })];
  }
  if (kind === "lyrics") return [input("lyrics", "Words", { placeholder: "mein Herz" })];
  if (kind === "figures") {
    return [
      input("figures", "Figures", { placeholder: "7-6" }),
      input("bass_motion", "Bass motion", { placeholder: "falling, rising, held, or steps such as +4 -5" }),
      select("match", "Match", { "": "Also in other spellings", diatonic: "With any accidentals", exact: "As written" }),
      select("subset", "Other figures", { "": "None", true: "Allowed" }),
    ];
  }
  if (kind === "symbols") {
    return [
      input("symbols", "Symbols", { placeholder: "Dm7 G7 C" }),
      select("match", "Match", { "": "In any key", exact: "As written" }),
      select("extensions", "Extensions", { "": "May be added", false: "Only as given" }),
    ];
  }
  if (kind === "modal") {
    return [
      select("cadence", "Cadence", { modal: "Any kind", ...MODAL_CADENCES }),
      input("goal", "Goal", { placeholder: "Bb" }),
      select("degree", "Degree", DEGREES),
      box("row", ...ROLES.map((role) => input(role, capitalized(role), { placeholder: "Any voice or none" }))),
    ];
  }
  if (kind === "sets") {
    const isMelodic = parameters.get("melodic") === "true";
    return [
      input("pitch_set", "Set", { placeholder: "3-3" }),
      select("melodic", "Its notes", { "": "Together", true: "In a line" }),
      isMelodic ? select("along", "Along", ALONG) : select("subset", "Other notes", { "": "None", true: "Allowed" }),
      select("match", "Match", { "": "The set class", exact: "These pitch classes" }),
    ];
  }
  const ending = select("cadence", "Ending in", CADENCES);
  if (kind === "roots") return [input("root_motion", "Root motion", { placeholder: "-5 -5 +2" }), ending];
  if (kind === "melody") {
    const matches = {
      "": "Any transposition",
      exact: "Exact pitches",
      diatonic: "Diatonic steps",
      contour: "Contour",
      inversion: "Inversion",
    };
    return [
      input("melody", "Melody", { placeholder: "C4 D4 E4" }),
      select("match", "Match", matches),
      select("along", "Along", ALONG),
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
    ending,
    select("inversions", "Inversions", { "": "As given", false: "Any" }),
    select("six_four_apart", "Cadential six-four", { "": "Part of the dominant", true: "A chord of its own" }),
    select("match", "I64", { "": "Also the cadential six-four", exact: "Only the tonic" }),
  ];
}

/**
 * The notes that were taken from a score are drawn into `soughtNotes`, which stands above the form.
 * @type {(parameters: URLSearchParams, tab: string, soughtNotes: HTMLElement) => Promise<HTMLElement[]>}
 */
async function results(parameters, tab, soughtNotes) {
  const [score_id, onset] = parameters.get("like")?.split(":") ?? [];
  const query = { ...(tab === "motif" ? { motif: "any" } : {}), ...asked(parameters, "kind", "like"), ...(score_id ? { like: { score_id, onset } } : {}) };
  const found = await pageAsked(parameters, PER_PAGE, (range) => post("/search", { ...query, offset: Number(range.offset), limit: PER_PAGE }));
  const download = async () => save(await request("POST", "/search?format=csv", query), "matches.csv");
  const open = element("a", { href: address("/cypher", { query: found.cypher }) }, "Open in the console");
  const code = element("pre", {}, found.cypher);
  const labels = parameters.get("source") === "model" ? "model" : "preferred";
  const { offset } = found;
  const { element: cards, printButton } = resultCards(found.matches, labels, offset, found.kinds);
  const buttons = box("row", ...(found.matches.length ? [printButton] : []), button("Download CSV", download));
  const total = `${found.complete ? "" : "At least "}${counted(found.total, "match", "matches")}`;
  const pieces = found.total ? [faint(`in ${counted(found.pieces_with_matches, "piece")}`)] : [];
  if (found.sought) soughtNotes.append(soughtCard(found.sought));
  const hasRates = !score_id && !parameters.has("score_id") && found.by_composer.length > (found.sought ? 1 : 0);
  return [
    box("heading", box("row", element("h2", {}, total), ...pieces), buttons),
    handoutHeading(parameters, found.total > PER_PAGE ? `${offset + 1}–${offset + found.matches.length} of ${total}` : total),
    ...found.remarks.map((/** @type {string} */ text) => faint(text)),
    ...(found.complete ? [] : [thoroughLink(parameters)]),
    ...unlabelledNote(found.without_labels, "searched"),
    ...encodingsNote(parameters, found.in_further_encodings),
    ...repeatsNote(parameters, found.in_written_out_repeats),
    ...(found.kinds.length ? [trustList(found.kinds)] : []),
    ...(found.cypher ? [element("details", {}, element("summary", {}, "This search in Cypher"), code, open)] : []),
    ...surroundings(parameters, found),
    ...(hasRates ? [comparison(found.by_composer)] : []),
    cards,
    pager(found.page, found.pages),
  ];
}

/** @param {{composer: string | null, matches: number, measures: number, pieces: number, pieces_with_matches: number}[]} tallies */
function comparison(tallies) {
  const bars = tallies.map(({ composer, matches, measures, pieces, pieces_with_matches }) => {
    const rate = (1000 * matches) / measures;
    const text = `${rate.toFixed(1)} (${matches} in ${pieces_with_matches} of ${counted(pieces, "piece")})`;
    return { label: composer ?? "Unknown", value: pieces < FEW_PIECES ? 0 : rate, text };
  });
  const scale = Math.max(...bars.map((bar) => bar.value));
  const first = barChart(`Matches per 1,000 measures. Fewer than ${FEW_PIECES} pieces get no bar.`, bars.slice(0, COMPOSERS), scale);
  const others = bars.slice(COMPOSERS);
  // Many rows without a bar would only push the music down.
  if (!scale && bars.length > 3) return element("details", { className: "on-screen" }, element("summary", {}, "By composer"), barChart("Matches per 1,000 measures", bars));
  const more = element("details", {}, element("summary", {}, counted(others.length, "more composer")), barChart("", others, scale));
  return box("card on-screen", first, ...(others.length ? [more] : []));
}

/** @type {(parameters: URLSearchParams, further: number) => HTMLElement[]} */
function encodingsNote(parameters, further) {
  if (!further) return [];
  const once = parameters.has("each_piece_once");
  const href = address("/search", { ...asked(parameters), each_piece_once: once ? "" : "true" });
  const matches = counted(further, "match", "matches");
  const text = once ? `Left out: ${matches} in further encodings of the same pieces. ` : `Among them: ${matches} in further encodings of the same pieces, which statistics do not count. `;
  return [faint(text, element("a", { href }, once ? "Show all encodings" : "Show each piece once"))];
}

/** @type {(parameters: URLSearchParams, restating: number) => HTMLElement[]} */
function repeatsNote(parameters, restating) {
  const listsAll = parameters.get("fold_repeats") === "false";
  if (!restating && !listsAll) return [];
  const href = address("/search", { ...asked(parameters), fold_repeats: listsAll ? "" : "false" });
  const text = listsAll ? "Repeats that are written out are listed too. " : `Left out: ${counted(restating, "match", "matches")} in repeats that are written out. `;
  return [faint(text, element("a", { href }, listsAll ? "List each match once" : "Show them"))];
}

/**
 * What was searched for, in words, for the top of a printed page.
 * @type {(parameters: URLSearchParams, count: string) => HTMLElement}
 */
function handoutHeading(parameters, count) {
  /** @type {(phrases: Record<string, string>) => string[]} */
  const given = (phrases) => Object.entries(phrases).flatMap(([name, words]) => (parameters.has(name) ? `${words}${parameters.get(name)}` : []));
  const pattern = given({ progression: "", melody: "The melody ", sonority: "The sonority ", melody_degrees: "melody ", bass_degrees: "bass ", root_motion: "Roots moving by " });
  pattern.push(...given({ figures: "The figures ", bass_motion: "bass ", symbols: "The chords ", pitch_set: "The set " }));
  if (parameters.has("find")) pattern.push("Places like these notes");
  else if (parameters.get("kind") === "motif" && !parameters.has("motif")) pattern.push("Motifs");
  pattern.push(...given({ motif: "motif ", motif_rank: "motifs up to rank ", variation: "" }));
  pattern.push(...given({ pattern: "", detail: "", lyrics: "on the words ", section: "in the " }));
  const cadence = parameters.has("cadence") && Object({ ...CADENCES, modal: "Modal cadences", ...MODAL_CADENCES })[`${parameters.get("cadence")}`];
  if (cadence) pattern.push(pattern.length ? `ending in: ${cadence.toLowerCase()}` : cadence);
  pattern.push(...given({ goal: "on ", degree: "on degree ", cantizans: "cantizans: ", tenorizans: "tenorizans: ", bassizans: "bassizans: " }));
  const filters = given({ key: "in ", mode: "in ", idiom: "", final: "final ", system: "", cleffing: "", composer: "", corpus: "corpus ", year_from: "from ", year_to: "until " });
  const words = pattern.join(", ");
  const title = element("h2", {}, (parameters.has("progression") ? words : capitalized(words)) || "Similar passages");
  return box("handout on-paper", title, faint([count, ...filters].join(" · ")));
}
