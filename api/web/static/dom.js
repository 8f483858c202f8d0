/** Building elements. Strings always become text, never markup. */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {unknown} error */
export function errorBox(error) {
  const text = error instanceof Error ? error.message : String(error);
  return element("p", { className: "error", role: "alert" }, text);
}

/**
 * Go to the same view with one parameter changed.
 * @param {string} name
 * @param {string} value
 */
export function navigate(name, value) {
  const [path, query] = location.hash.split("?");
  const parameters = new URLSearchParams(query);
  parameters.set(name, value);
  location.hash = `${path || "#/"}?${parameters}`;
}

/**
 * @param {number} page
 * @param {number} pages
 */
export function pager(page, pages) {
  /** @type {(id: string, text: string, target: number) => HTMLElement} */
  const button = (id, text, target) =>
    element(
      "button",
      { id, disabled: target < 1 || target > pages, onclick: () => navigate("page", `${target}`) },
      text,
    );
  return element(
    "nav",
    { className: "pager", ariaLabel: "Pages", hidden: pages < 2 },
    ...(pages < 2
      ? []
      : [
          button("previous", "Previous", page - 1),
          `Page ${page} of ${pages}`,
          button("next", "Next", page + 1),
        ]),
  );
}
