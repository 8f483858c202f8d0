/** Building elements. Strings always become text, never markup. */

/** @typedef {import("./types.js").Child} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {Child[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function shape(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.append(...children);
  return made;
}

/** @type {(className: string, ...children: Child[]) => HTMLElement} */
export const box = (className, ...children) => element("div", { className }, ...children);

/** @type {(...children: Child[]) => HTMLElement} */
export const faint = (...children) => element("p", { className: "faint" }, ...children);

/** @param {number} share */
export const percent = (share) => `${Math.round(share * 100)}%`;

/** @type {(count: number, one: string, many?: string) => string} */
export const counted = (count, one, many = `${one}s`) =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

/** @param {unknown} error */
export function errorBox(error) {
  const text = error instanceof Error ? error.message : String(error);
  return element("p", { className: "error", role: "alert" }, text);
}

/**
 * A button that shows the error of its action after itself.
 * @param {string} text
 * @param {() => unknown} action
 */
export function button(text, action, className = "") {
  const made = element("button", { type: "button", className }, text);
  made.onclick = async () => {
    made.parentElement?.querySelector(":scope > .error")?.remove();
    try {
      await action();
    } catch (error) {
      made.parentElement?.append(errorBox(error));
    }
  };
  return made;
}

/**
 * Numbers are set to the right. Columns from `narrow` on are hidden in a narrow window.
 * @param {string[]} header
 * @param {(Child | number)[][]} rows
 */
export function table(header, rows, narrow = Infinity) {
  /** @type {(tag: "th" | "td", cells: (Child | number)[]) => HTMLElement} */
  const row = (tag, cells) =>
    element(
      "tr",
      {},
      ...cells.map((cell, index) => {
        const kind = typeof rows[0]?.[index] === "number" ? "number" : "";
        const className = `${kind} ${index < narrow ? "" : "wide"}`;
        return element(tag, { className }, typeof cell === "number" ? `${cell}` : cell);
      }),
    );
  const body = element("tbody", {}, ...rows.map((cells) => row("td", cells)));
  return box("scrolls", element("table", {}, element("thead", {}, row("th", header)), body));
}
