/** The registry: each task's versions side by side. */

import { refresh } from "./address.js";
import { get, request } from "./api.js";
import { backlogNotice } from "./backlog.js";
import { conventionSection } from "./conventions.js";
import { box, button, element, faint, table } from "./dom.js";
import { evidenceSection } from "./evidence.js";
import { tabs } from "./forms.js";

/** @param {URLSearchParams} parameters */
export async function modelsView(parameters) {
  /** @type {any[]} */
  const all = await get("/models");
  const tasks = Object.fromEntries(all.map(({ task }) => [task, task]));
  const task = Object.keys(tasks).find((name) => name === parameters.get("task")) ?? "harmony";
  const versions = all.filter((model) => model.task === task).reverse();
  /** @type {(action: string, body?: object) => () => Promise<unknown>} */
  const change = (action, body) => () =>
    request("POST", `/models/${encodeURIComponent(task)}/${action}`, body).then(refresh);
  const rows = versions.map(({ version, active, pinned, shipped, created, parent, card }) => [
    version,
    [shipped && "shipped", active && "in use", pinned && "pinned"].filter(Boolean).join(", "),
    box(
      "row",
      ...(active ? [] : [button("Use", change("use", { version }))]),
      button(pinned ? "Unpin" : "Pin", change("use", { version, pin: !pinned })),
    ),
    created.slice(0, 10),
    parent ?? "",
    card.verdicts[task] ?? "",
  ]);
  const figures = versions.map(({ card }) =>
    Object.entries(card.valid[task] ?? {}).flatMap(([corpus, own]) =>
      Object.entries(own).map(([name, value]) => [`${corpus}: ${name}`, value]),
    ),
  );
  const compared = [...new Set(figures.flat().map(([name]) => name))].map((name) => [
    name,
    ...figures.map((own) => `${Object.fromEntries(own)[name] ?? ""}`),
  ]);
  const hasConventions = ["harmony", "form"].includes(task);
  const [evidence, conventions] = await Promise.all([evidenceSection(task), hasConventions ? conventionSection() : []]);
  return [
    box("heading", element("h1", {}, "Models"), button("Roll back", change("rollback"))),
    backlogNotice(),
    tabs("/models", "task", tasks, task),
    table(["Version", "State", "", "Made", "Parent", "Retraining"], rows, 3),
    ...conventions,
    ...evidence,
    element("h2", {}, "Figures"),
    faint("On the validation scores that each version had when it was made."),
    table(["Figure", ...versions.map(({ version }) => version)], compared),
  ];
}
