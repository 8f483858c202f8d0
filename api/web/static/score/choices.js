/** The fields that choose what is drawn on the music. Each is there only while the score has a use for it. */

import { navigate } from "../address.js";
import { box, element } from "../dom.js";
import { fieldsOf } from "../forms.js";
import { kindField } from "../kinds.js";
import { hasLabels, hiddenTasks, isWithheld, kindsIn, STATED, TASK_NAMES } from "./tasks.js";

/** @typedef {import("./desk.js").Desk} Desk */

/** @type {Record<string, [string, Record<string, string>]>} By the parameter of the address. */
const MENUS = {
  labels: [
    "Labels",
    { "": "Preferred", both: "Annotation and prediction", model: "Prediction", none: "None" },
  ],
  harmony_as: ["Harmony as", { "": "Numerals", symbols: "Chord symbols", figures: "Figures" }],
  colours: ["Colour", { "": "None", lines: "Lines", voices: "Voices", notated: "Notated voices" }],
  form: ["Form", { "": "Sections", shown: "With phrases" }],
  relations: [
    "Relations",
    { "": "None", all: "All", ONSET: "Onset", DURING: "During", FOLLOWS: "Follows", SILENCE: "Silence" },
  ],
};

/**
 * On a phone they are folded until one is used, so that the music starts on the first screen.
 * @param {Desk} desk
 */
export function layerChoices(desk) {
  const menus = Object.keys(MENUS).map((name) => [name, menu(desk, name)]);
  /** @type {Record<string, HTMLElement>} */
  const fields = { ...Object.fromEntries(menus), patterns: patternMenu(desk) };
  const offer = () => {
    for (const [name, field] of Object.entries(fields))
      field.hidden = !desk.parameters.has(name) && !hasUse(desk.score, name);
  };
  offer();
  desk.addEventListener("drawn", offer);
  const isUsed = [...Object.keys(fields), "hide"].some((name) => desk.parameters.has(name));
  return element(
    "details",
    { className: "layers", open: isUsed || matchMedia("(min-width: 60rem)").matches },
    element("summary", {}, "Labels, colours, form and patterns"),
    box("row", ...Object.values(fields), ...STATED.map((task) => statedSwitch(desk, task))),
  );
}

/** @type {(score: import("../types.js").Score, menu: string) => boolean} */
function hasUse(score, menu) {
  if (menu === "harmony_as") return hasLabels(score, "harmony");
  if (menu === "labels") return ["harmony", "cadence", "keys"].some((task) => !isWithheld(score, task));
  return !isWithheld(score, menu);
}

/** @type {(desk: Desk, name: string) => HTMLElement} */
function menu({ parameters }, name) {
  const field = fieldsOf(parameters).select(name, ...MENUS[name]);
  field.onchange = ({ target }) => {
    const { value } = /** @type {HTMLSelectElement} */ (target);
    // The cited labels stay the same, however their harmony is written.
    navigate(name === "harmony_as" ? { [name]: value } : { [name]: value, cited: "" });
  };
  return field;
}

/** @param {Desk} desk */
function patternMenu({ score, parameters, kinds }) {
  const value = parameters.get("patterns");
  const field = kindField(kindsIn(score, kinds), {
    id: "patterns",
    text: "Patterns",
    value: value === "all" ? "" : value,
    none: "Hidden",
  });
  field.choice.add(new Option("All", "all", false, value === "all"), 1);
  field.onchange = () => navigate({ patterns: field.choice.value, lit: "" });
  return field;
}

/**
 * Switches the score's figures or chord symbols on and off.
 * @type {(desk: Desk, task: string) => HTMLElement}
 */
function statedSwitch(desk, task) {
  const tick = element("input", { type: "checkbox", id: `show-${task}` });
  const field = element("label", { className: "tick" }, tick, `Show ${TASK_NAMES[task].toLowerCase()}`);
  const update = () => {
    tick.checked = !hiddenTasks(desk.parameters).includes(task);
    field.hidden = !hasLabels(desk.score, task);
  };
  tick.onchange = () => {
    const others = hiddenTasks(desk.parameters).filter((other) => other !== task);
    navigate({ hide: [...others, ...(tick.checked ? [] : [task])].join() });
  };
  update();
  desk.addEventListener("drawn", update);
  return field;
}
