// Uploading a sheet of answers: a dry run first, and then the load that it showed.

import { Refusal, rest } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { form } from "../shared/states.js";
import { badge, facts, field, notice, table } from "../shared/widgets.js";

/** @import { IntakeReport } from "#types/rest" */
/** @typedef {ReturnType<typeof import("./sheet-flags.js").sheetFlags>} Flags */

/**
 * @param {Flags} flags
 * @param {() => Promise<unknown>} onLoaded
 */
export function sheetForm(flags, onLoaded) {
  const picker = h("input", { type: "file", required: true, accept: ".csv,.tsv,.txt,.xlsx" });
  const outcome = h("div", { class: "status stack", tabindex: -1 });
  let edits = 0;

  /** @param {boolean} isDryRun */
  async function send(isDryRun) {
    const [query, editsBefore] = [flags.query(), edits];
    query.set("dry-run", String(isDryRun));
    const body = await chosenFile(picker);
    fill(outcome, h("p", { class: "loading", role: "status" }, isDryRun ? "Checking…" : "Loading the sheet…"));
    try {
      /** @type {IntakeReport} */
      const report = await rest(`/intake?${query}`, { body });
      if (!isDryRun) await onLoaded();
      const isStale = isDryRun && edits !== editsBefore;
      fill(outcome, isStale ? notice("warn", "Something was changed meanwhile. Check again.") : account(report));
    } catch (error) {
      fill(outcome);
      if (!(error instanceof Refusal && error.status === 400)) throw error;
      fill(outcome, faults(error.message, flags));
    }
    outcome.focus();
  }

  const element = form(
    (pressed) => send(pressed !== "load"),
    field("Sheet", picker, "CSV or xlsx, with a row per participant or a row per answer"),
    flags.fields,
    h(
      "div",
      { class: "row" },
      h("button", {}, "Check the sheet"),
      h("span", { class: "muted small" }, "This loads nothing."),
    ),
    outcome,
  );
  // Only what was checked can be loaded. Faults stay in view while they are being settled.
  element.addEventListener("input", () => {
    edits += 1;
    if (outcome.querySelector("[value=load]")) fill(outcome);
  });
  return element;
}

/**
 * A browser will not send a file that was saved again after it was chosen, and reports that as a network failure.
 * @param {HTMLInputElement} picker
 */
async function chosenFile(picker) {
  const file = picker.files?.[0];
  if (!file) throw new Error("Choose a sheet.");
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    picker.value = "";
    throw new Error(`${file.name} has changed or moved. Choose it again.`);
  }
  return file;
}

/**
 * @param {string} reason One fault a line. Each flag that it names becomes a way to that flag's field.
 * @param {Flags} flags
 */
function faults(reason, flags) {
  const lines = reason.split("\n").filter((line) => line && line !== "Nothing was loaded.");
  const items = lines.map((line) =>
    h(
      "li",
      {},
      line.split(/(?<=^|\s)(--[a-z-]+)/).map((part) => flags.link(part) ?? part),
    ),
  );
  return notice("bad", h("strong", {}, "Nothing was loaded."), h("ul", { class: "faults" }, items));
}

/** @param {IntakeReport} report */
function account(report) {
  const { columns, assessments, remarks } = report;
  const counts = Object.entries(report.added).filter(([, count]) => count > 0);
  const added = counts.map(([kind, count]) => `${count.toLocaleString()} ${count === 1 ? kind.slice(0, -1) : kind}`);
  const news = `${report.dryRun ? "Would add" : "Added"} ${added.join(", ") || "nothing"}.`;
  return [
    notice(report.dryRun ? "info" : "good", news),
    ...remarks.map((remark) => notice("warn", remark)),
    facts([
      ["The sheet has", `A ${report.shape}`],
      ["Assessment", assessments.map(({ name }) => name).join(", ")],
      ["Rubric", report.rubric?.name],
      ["Empty answers", report.emptyAnswers > 0 && `${report.emptyAnswers}, with a score of 0 and no task`],
      ["Answers filled in", report.filledAnswers || null],
      ["Answers there already", report.unchangedAnswers || null],
    ]),
    table("Columns", columns, [
      ["Column", ({ heading }) => heading],
      ["Taken for", ({ takenFor }) => badge(takenFor, takenFor === "ignored" ? "" : "info")],
    ]),
    h(
      "div",
      {},
      report.dryRun
        ? h("button", { class: "primary", value: "load" }, "Load the sheet")
        : h("a", { href: "#/marking" }, "Go to marking"),
    ),
  ];
}
