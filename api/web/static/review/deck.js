/** The cards of one page of Review. A change on one may change the labels of the others. */

import { refresh } from "../address.js";
import { follow } from "../api.js";
import { button } from "../dom.js";
import { isPredicted } from "../score/origins.js";
import { Card } from "./card.js";

export class Deck {
  /** @type {Map<string, Promise<unknown>>} For each score, the end of the changes under way. */
  #reading = new Map();

  /**
   * @param {import("./card.js").Doubt[]} doubts
   * @param {boolean} editable
   */
  constructor(doubts, editable) {
    this.editable = editable;
    this.cards = doubts.map((doubt) => new Card(doubt, this));
    // What is settled leaves the list, so the next doubts are on this same page.
    const showNext = () => {
      scrollTo(0, 0);
      refresh();
    };
    this.more = Object.assign(button("Show the next doubts", showNext, "primary"), { hidden: true });
  }

  /**
   * Watch a change that has been sent. The score's cards follow once the model has read it again.
   * @type {(scoreId: string, sent: Promise<any>) => Promise<any>}
   */
  change(scoreId, sent) {
    const guided = sent.then(({ job_id }) => job_id && follow(job_id));
    const reading = Promise.allSettled([this.read(scoreId), guided]);
    this.#reading.set(scoreId, reading);
    reading.then(() => {
      if (this.read(scoreId) === reading) this.reload(scoreId);
    });
    return sent;
  }

  /**
   * Resolves when the model has followed all changes of a score.
   * @param {string} scoreId
   */
  read(scoreId) {
    return this.#reading.get(scoreId);
  }

  /** @param {string} scoreId */
  hasChanged(scoreId) {
    return this.#reading.has(scoreId);
  }

  /**
   * A card shows one label. Once she has changed its score, the model's own new reading is no conflict.
   * @type {(scoreId: string, task: string, seen: import("../types.js").Item) => import("../changes.js").Sight}
   */
  sight(scoreId, task, seen) {
    const rereading = this.hasChanged(scoreId);
    return {
      claim: (asked) => ({ seen: asked === task ? [seen] : [], rereading: rereading || asked !== task }),
      explains: (_, current) => rereading && current.every((item) => isPredicted(item) && !item.author),
    };
  }

  /** @param {string} scoreId */
  reload(scoreId) {
    const own = this.cards.filter(({ doubt, element }) => doubt.score_id === scoreId && element.isConnected);
    return Promise.all(own.map((card) => card.load()));
  }

  /** @type {(settled: Card, withFocus: boolean) => void} */
  goOn(settled, withFocus) {
    this.more.hidden = false;
    if (withFocus) (this.cards[this.cards.indexOf(settled) + 1] ?? this.more).focus();
  }
}
