/** Back and Forward return to the place in a view that was left, such as the hit that was opened. */

import { draftOf, keepDraft } from "./drafts.js";

/**
 * @typedef {object} Place
 * @property {number} scrolled
 * @property {{href: string | null, index: number, top: number, followed: boolean}} [link]
 *   Of a list's item. Passages are engraved one by one, so only a link tells where she was.
 */

/** A score's relatives stand beside the view, and do not scroll with it. */
const ITEM_LINKS = "main :is(article, tr, li, figure) a[href]:not(.relatives *)";

// The browser would scroll before the view is there.
history.scrollRestoration = "manual";

/** @type {string | undefined} Names the entry of the history that is shown. */
let shownEntry;
/** @type {Element | null | undefined} */
let followed;
let holding = new AbortController();

const itemLinks = () => [...document.querySelectorAll(ITEM_LINKS)];

addEventListener(
  "click",
  ({ target }) => (followed = target instanceof Element ? target.closest("a") : null),
  true,
);
addEventListener("pagehide", () => notePlace());

/** Note where she is in the view that is about to be replaced. */
export function notePlace() {
  if (!shownEntry) return;
  const links = itemLinks();
  const isInWindow = (/** @type {Element} */ link) => {
    const { top, height } = link.getBoundingClientRect();
    return height > 0 && top > -height && top < innerHeight;
  };
  const seen = links.filter(isInWindow);
  const link = seen.find((one) => one === followed) ?? (scrollY ? seen[0] : undefined);
  /** @type {Place} */
  const place = { scrolled: scrollY };
  if (link) {
    const { top } = link.getBoundingClientRect();
    place.link = {
      href: link.getAttribute("href"),
      index: links.indexOf(link),
      top,
      followed: link === followed,
    };
  }
  keepDraft(`place ${shownEntry}`, JSON.stringify(place));
}

/** Go to the place that was noted, if the view that has just been shown is one that she comes back to. */
export function returnToPlace() {
  if (!history.state?.entry) history.replaceState({ entry: `${Math.random()}` }, "");
  if (history.state.entry === shownEntry) return;
  shownEntry = history.state.entry;
  holding.abort();
  /** @type {Place | null} */
  const place = JSON.parse(draftOf(`place ${shownEntry}`) ?? "null");
  if (!place) return;
  scrollTo(0, place.scrolled);
  if (place.link) holdInPlace(place.link);
}

/**
 * Keep a link where it was while the list fills, until she moves on. If its item has left the list,
 * the next one takes its place.
 * @param {NonNullable<Place["link"]>} noted
 */
function holdInPlace({ href, index, top, followed }) {
  let isFocusDue = followed;
  const hold = () => {
    const links = itemLinks();
    const link = [links[index], ...links].find((one) => one?.getAttribute("href") === href) ?? links[index];
    if (!link) return;
    scrollBy(0, link.getBoundingClientRect().top - top);
    if (isFocusDue) /** @type {HTMLElement} */ (link).focus({ preventScroll: true });
    isFocusDue = false;
  };
  const watcher = new ResizeObserver(hold);
  watcher.observe(document.body);
  holding = new AbortController();
  holding.signal.onabort = () => watcher.disconnect();
  for (const name of ["wheel", "touchstart", "pointerdown", "keydown"]) {
    addEventListener(name, () => holding.abort(), { signal: holding.signal, passive: true });
  }
  hold();
}
