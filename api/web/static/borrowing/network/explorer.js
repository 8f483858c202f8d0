/** A loaded network with its controls. What is set and chosen in it is kept in the address. */

import { address, rewriteAddress } from "../../address.js";
import { box, button, counted, element, keepingFocus, whenShown } from "../../dom.js";
import { labelled } from "../../forms.js";
import { comparisonAddress } from "../ties.js";
import { composerGroups, groupsAmong } from "./composers.js";
import { NetworkGraph } from "./graph.js";
import { chosenScore, chosenTie, compareAny, foundScores, legend, tieTable } from "./lists.js";
import { savePicture } from "./picture.js";
import { extentOf, fromWeight, matching } from "./selection.js";

/** @typedef {import("./graph.js").Target & {group?: import("./composers.js").Group}} Choice */

const SLIDER_STEPS = 100;

export class Explorer {
  #graph = new NetworkGraph(
    (target) => this.#choose(target),
    ({ score, tie }) =>
      (location.hash = tie ? comparisonAddress(tie.first, tie.second) : address(`/scores/${score}`)),
  );
  #find = element("input", { id: "find", type: "search" });
  #least = element("input", {
    id: "min_weight",
    type: "number",
    min: "0",
    step: "any",
    ariaLabel: "Least weight",
  });
  #extent = element("p", { className: "faint", role: "status" });
  #aside = element("aside", { className: "card tools", ariaLabel: "Beside the network" });
  #table = box("tools");
  /** @type {import("./selection.js").Drawn} */
  #drawn = { scores: [], ties: [] };
  /** @type {Choice} */
  #choice = {};
  #network;
  #allGroups;
  /** @type {import("./composers.js").Group[]} Of the scores that are drawn. */
  #groups = [];
  #scoreOf;

  /**
   * @param {import("./selection.js").Network} network It has at least one tie.
   * @param {URLSearchParams} parameters
   * @param {(format: string, leastWeight: number) => Promise<void>} saveData
   */
  constructor(network, parameters, saveData) {
    this.#network = network;
    this.#allGroups = composerGroups(network.scores);
    const scores = new Map(network.scores.map((score) => [score.id, score]));
    this.#scoreOf = (/** @type {string} */ id) => /** @type {import("../ties.js").Named} */ (scores.get(id));
    this.#least.value = parameters.get("min_weight") ?? "";
    this.#find.value = parameters.get("find") ?? "";
    const [first, second] = parameters.get("tie")?.split(" ") ?? [];
    const tie = network.ties.find((one) => one.first === first && one.second === second);
    this.#choice = { tie, score: scores.get(parameters.get("score") ?? "")?.id };

    this.#least.onchange = () => this.#draw();
    this.#find.oninput = () => this.#choose({});
    this.#find.onkeydown = ({ key }) => {
      if (key === "Enter") this.#approachFound();
    };
    const threshold = labelled("Least weight", box("threshold", this.#slider(), this.#least));
    this.elements = [
      box("form", labelled("Find a title", this.#find, "long"), threshold, box("end any-two", compareAny())),
      box("network", this.#graph.element, this.#aside),
      box("heading extent", this.#extent, this.#downloads(saveData)),
      this.#table,
    ];
    whenShown(this.#graph.element, () => this.#draw());
  }

  get #leastWeight() {
    return Math.max(Number(this.#least.value), 0);
  }

  /** Most ties are light, so its steps grow with the weight. */
  #slider() {
    const { ties } = this.#network;
    const [lightest, heaviest] = [ties[ties.length - 1].weight, ties[0].weight + 1];
    const growth = Math.log(heaviest / lightest) / SLIDER_STEPS;
    const slider = element("input", {
      type: "range",
      max: `${SLIDER_STEPS}`,
      ariaLabel: "Slide the least weight",
    });
    this.#least.placeholder = `${Math.floor(lightest)}`;
    const follow = () =>
      (slider.valueAsNumber = Math.log(Math.max(this.#leastWeight / lightest, 1)) / growth);
    follow();
    this.#least.oninput = follow;
    slider.oninput = () => {
      const weight = Math.floor(Math.min(lightest * Math.exp(growth * slider.valueAsNumber), ties[0].weight));
      slider.ariaValueText = `${weight}`;
      this.#least.value = slider.valueAsNumber ? `${weight}` : "";
    };
    slider.onchange = () => this.#draw();
    return slider;
  }

  /** @param {(format: string, leastWeight: number) => Promise<void>} saveData */
  #downloads(saveData) {
    const pictures = /** @type {const} */ (["svg", "png"]).map((format) => {
      const saving = () =>
        this.#graph.cy && savePicture(this.#graph, this.#groups, `${this.#extent.textContent}`, format);
      return Object.assign(button(format.toUpperCase(), saving, "quiet"), {
        title: "The picture as it is seen, with its legend",
      });
    });
    const data = ["CSV", "GraphML"].map((name) => {
      const saving = () => saveData(name.toLowerCase(), this.#leastWeight);
      return Object.assign(button(name, saving, "quiet"), { title: "All ties from the least weight on" });
    });
    return box("row figures", "Picture:", ...pictures, element("span", {}, "Data:"), ...data);
  }

  async #draw() {
    rewriteAddress({ min_weight: this.#least.value });
    this.#drawn = fromWeight(this.#network, this.#leastWeight);
    this.#groups = groupsAmong(this.#allGroups, this.#drawn.scores);
    this.#extent.textContent = extentOf(this.#network, this.#drawn);
    this.#choose({ ...this.#choice, group: undefined });
    if (!(await this.#graph.draw(this.#drawn, this.#groups))) return;
    this.#bringForward();
    this.#graph.approach();
  }

  get #found() {
    return this.#find.value.trim() ? matching(this.#drawn.scores, this.#find.value) : undefined;
  }

  #approachFound() {
    const found = this.#found;
    if (found?.length === 1) this.#choose({ score: found[0].id });
    this.#graph.approach();
  }

  /** @param {Choice} choice */
  #choose(choice) {
    const { score = "", tie } = (this.#choice = choice);
    rewriteAddress({ score, tie: tie ? `${tie.first} ${tie.second}` : "", find: this.#find.value.trim() });
    keepingFocus(
      this.#aside,
      () => this.#aside.replaceChildren(...this.#besideGraph()),
      () => this.#aside.querySelector("a")?.focus({ preventScroll: true }),
    );
    this.#bringForward();
    this.#list();
  }

  #besideGraph() {
    const { score, tie, group } = this.#choice;
    const back = button("‹ Back to all", () => this.#approach({}), "quiet back");
    if (score) return [back, ...chosenScore(this.#scoreOf(score))];
    if (tie) return [back, ...chosenTie(tie, this.#scoreOf)];
    const found = this.#found;
    if (found) return foundScores(found, (id) => this.#approach({ score: id }));
    return legend(this.#groups, group, (pressed) =>
      this.#choose(pressed === group ? {} : { group: pressed }),
    );
  }

  /** @param {Choice} choice */
  #approach(choice) {
    this.#choose(choice);
    this.#graph.approach();
  }

  #bringForward() {
    const { score, tie, group } = this.#choice;
    const several = (this.#found ?? group?.scores ?? []).map(({ id }) => id);
    if (score) this.#graph.bringForward([score], "neighbours");
    else if (tie) this.#graph.bringForward([tie.first, tie.second], "between");
    else this.#graph.bringForward(several, "nothing");
  }

  /** The table has the ties that are drawn, and of those the found scores'. */
  #list() {
    const ids = new Set((this.#found ?? this.#drawn.scores).map(({ id }) => id));
    const ties = this.#drawn.ties.filter(({ first, second }) => ids.has(first) || ids.has(second));
    const heading = `${counted(ties.length, "tie")}${this.#found ? " of the found scores" : ""}, strongest first`;
    this.#table.replaceChildren(element("h2", {}, heading), tieTable(ties, this.#scoreOf));
  }
}
