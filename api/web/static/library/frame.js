/** What the library's views share: the heading, the tabs and the style sheet. */

import { box, element, faint } from "../dom.js";
import { tabs } from "../forms.js";

document.head.append(element("link", { rel: "stylesheet", href: "/static/library/style.css" }));

const VIEWS = { "": "Scores", works: "Works", composers: "Composers", collections: "Collections" };

/** @type {(view: string, count: string) => HTMLElement[]} */
export const frame = (view, count) => [box("heading", element("h1", {}, "Library"), faint(count)), tabs("/", "view", VIEWS, view)];
