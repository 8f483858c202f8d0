/** What the library's views share: the heading, the tabs and the style sheet. */

import { answered } from "../answers.js";
import { box, element, faint } from "../dom.js";
import { tabs } from "../forms.js";

document.head.append(element("link", { rel: "stylesheet", href: "/static/library/style.css" }));

const VIEWS = { "": "Scores", works: "Works", composers: "Composers", network: "Network", collections: "Collections" };

/**
 * A view under the heading and the tabs. These and the `controls` stay if the server's answer fails.
 * @param {string} view
 * @param {Promise<{count: string, content: HTMLElement[]}>} coming
 * @param {HTMLElement[] | Promise<HTMLElement[]>} controls
 */
export async function framed(view, coming, controls = []) {
  const size = faint();
  const list = coming.then(({ count, content }) => {
    size.textContent = count;
    return content;
  });
  const [above, found] = await Promise.all([controls, answered(list)]);
  return [box("heading", element("h1", {}, "Library"), size), tabs("/", "view", VIEWS, view), ...above, ...found];
}
