/** Building elements. Strings always become text, never markup. */

/** @typedef {import("./types.js").Child} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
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
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export const errorBox = (error) => element("p", { className: "error", role: "alert" }, messageOf(error));

/**
 * A handler that shows the error of its action after a control and its neighbours.
 * While the action is under way, it is not started again.
 * @type {(control: Element, action: () => unknown) => () => Promise<void>}
 */
export function showingErrors(control, action) {
  let isUnderWay = false;
  return async () => {
    if (isUnderWay) return;
    isUnderWay = true;
    control.parentElement?.querySelector(":scope > .error")?.remove();
    try {
      await action();
    } catch (error) {
      control.parentElement?.append(errorBox(error));
    } finally {
      isUnderWay = false;
    }
  };
}

let beganOnButton = false;

/**
 * A double click on a button is one click, also if something else has come under the pointer meanwhile.
 * A pager's buttons, and those of the class `repeats`, take every click.
 * @param {MouseEvent} click
 */
function dropSecondClick(click) {
  if (click.detail === 1) {
    beganOnButton = click.target instanceof Element && !!click.target.closest("button:not(.repeats, nav.pager *)");
  } else if (click.detail > 1 && beganOnButton) {
    click.preventDefault();
    click.stopImmediatePropagation();
  }
}

addEventListener("click", dropSecondClick, { capture: true });

/**
 * A button that shows the error of its action after itself.
 * @param {string} text
 * @param {() => unknown} action
 */
export function button(text, action, className = "") {
  const made = element("button", { type: "button", className }, text);
  made.onclick = showingErrors(made, action);
  return made;
}

/**
 * Numbers are set to the right. Columns from `narrow` on are hidden in a narrow window.
 * @param {Child[]} header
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

/**
 * A form whose action runs on Enter, and which shows the action's error at its end.
 * @type {(className: string, action: () => unknown, ...children: Child[]) => HTMLFormElement}
 */
export function submitting(className, action, ...children) {
  const made = element("form", { className }, ...children);
  const run = showingErrors(/** @type {Element} */ (made.lastElementChild), action);
  made.onsubmit = (event) => {
    event.preventDefault();
    run();
  };
  return made;
}

/**
 * A button that asks for files, and its hidden field.
 * @type {(text: string, ariaLabel: string, action: (files: File[]) => unknown, className?: string) => [HTMLButtonElement, HTMLInputElement]}
 */
export function fileButton(text, ariaLabel, action, className = "") {
  const picker = element("input", { type: "file", multiple: true, hidden: true, ariaLabel });
  picker.onchange = showingErrors(picker, () => {
    const files = [...(picker.files ?? [])];
    picker.value = "";
    return files.length && action(files);
  });
  return [button(text, () => picker.click(), className), picker];
}

/** @type {(zone: HTMLElement, action: (files: File[]) => void) => HTMLElement} */
export function takesDrops(zone, action) {
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    action([...(event.dataTransfer?.files ?? [])]);
  };
  return zone;
}

/**
 * Open a modal dialog. Escape closes it, and the focus goes back to where it was.
 * @type {(title: string, ...children: Child[]) => HTMLDialogElement}
 */
export function dialog(title, ...children) {
  const heading = box("heading", element("h2", {}, title), button("Close", () => made.close(), "quiet"));
  const made = element("dialog", { ariaLabel: title }, box("tools", heading, ...children));
  made.onclose = () => made.remove();
  document.body.append(made);
  made.showModal();
  return made;
}

/**
 * Change a part of the page. Its focus goes to the control with the same id or text, if there is one.
 * @type {(part: HTMLElement, change: () => void, otherwise?: () => void) => void}
 */
export function keepingFocus(part, change, otherwise = () => {}) {
  const old = part.contains(document.activeElement) && document.activeElement;
  change();
  if (!old || old.isConnected) return;
  const same = [...part.querySelectorAll(old.tagName)].find((x) => (old.id ? x.id === old.id : x.textContent === old.textContent));
  if (same instanceof HTMLElement) same.focus({ preventScroll: true });
  else otherwise();
}

/**
 * Run an action once, when an element has got its place on the page.
 * @type {(watched: HTMLElement, action: () => unknown) => void}
 */
export function whenShown(watched, action) {
  const watcher = new ResizeObserver(() => {
    if (!watched.isConnected) return;
    watcher.disconnect();
    action();
  });
  watcher.observe(watched);
}
