// A field for each of intake's flags.

import { readPage, rows } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { field, select } from "../shared/widgets.js";
import { HIGHEST_SCORE } from "./rubric-form.js";
import { rubricName } from "./rubric-list.js";

/** @typedef {[flag: string, label: string, control: HTMLInputElement | HTMLSelectElement, hint?: string]} Flag */

const text = () => h("input", { autocomplete: "off" });

/** @param {Record<string, string>} labels */
const oneOf = (labels) => select([["", "Work it out"], ...Object.entries(labels)]);

/** @returns {Flag[]} */
const columnFlags = () => [
  ["participant", "Participant columns", text(), "Such as Email,Attempt"],
  ["questions", "Columns that are questions", text(), "Such as Q1,Q2 or 4-9"],
  ["question", "Question column", text(), "With a row per answer"],
  ["answer", "Answer column", text(), "With a row per answer"],
  ["group", "Group column", text()],
  ["time", "Time column", text()],
  ["ignore", "Columns to ignore", text()],
];

/** @returns {Flag[]} */
const readingFlags = () => [
  ["worksheet", "Worksheet", text()],
  ["header-line", "Header line", h("input", { type: "number", min: 1 })],
  ["encoding", "Encoding", text(), "Such as windows-1250"],
  ["separator", "Separator", oneOf({ comma: "Comma", semicolon: "Semicolon", tab: "Tab", bar: "Bar" })],
  ["date-order", "Date order", oneOf({ dmy: "Day first (dmy)", mdy: "Month first (mdy)", ymd: "Year first (ymd)" })],
  ["time-zone", "Time zone", text(), "Such as Europe/Berlin. UTC if empty"],
  ["decimal-mark", "Decimal mark", oneOf({ point: "Point", comma: "Comma" })],
  ["accept-rounded", "Rounded numbers", select(Object.entries({ "": "Refuse", true: "Accept" }))],
];

export function sheetFlags() {
  const [rubric, assessments] = [select([]), h("datalist", { id: "assessment-names" })];
  const assessment = h("input", { list: assessments.id, autocomplete: "off" });
  /** @type {Flag[]} */
  const main = [
    ["assessment", "Assessment", assessment, "A new name creates it. Leave it empty if a column gives it."],
    ["rubric", "Rubric", rubric, "For new questions"],
    ["max-score", "Maximum score", h("input", { type: "number", min: 1, max: HIGHEST_SCORE }), "In place of a rubric"],
  ];
  const [columns, reading] = [columnFlags(), readingFlags()];
  const all = [...main, ...columns, ...reading];
  /** @type {(flags: Flag[]) => HTMLElement} */
  const grid = (flags) =>
    h(
      "div",
      { class: "flags" },
      flags.map(([, label, control, hint]) => field(label, control, hint)),
    );
  const naming = h("p", { class: "muted small" }, "Give a heading, or a column's number from 1.");

  return {
    fields: [
      grid(main.slice(0, 1)),
      grid(main.slice(1)),
      h("details", {}, h("summary", {}, "Say which column is which"), naming, grid(columns)),
      h("details", {}, h("summary", {}, "Say how the file is written"), grid(reading)),
      assessments,
    ],

    query: () => new URLSearchParams(all.map(([flag, , { value }]) => [flag, value.trim()]).filter(([, set]) => set)),

    /**
     * A button that leads to a flag's field.
     * @param {string} name As on the command line, with its dashes.
     */
    link(name) {
      const [, label, control] = all.find(([flag]) => `--${flag}` === name) ?? [];
      if (!control) return null;
      const onclick = () => {
        control.closest("details")?.setAttribute("open", "");
        control.focus();
      };
      return h("button", { type: "button", class: "plain", onclick }, label);
    },

    /** Reads the rubrics and assessments that there are to choose from. */
    async refresh() {
      const [rubrics, recent] = await Promise.all([
        rows("Rubrics", { $select: "ID,Name,MaxScore", $orderby: "Name" }),
        readPage("Assessments", {
          $select: "Name",
          $filter: "Name ne null",
          $orderby: "CreatedDateTime desc",
          $top: 100,
        }),
      ]);
      const options = rubrics.map((known) =>
        h(
          "option",
          { value: known.ID, selected: `${known.ID}` === rubric.value },
          `${rubricName(known)} (${known.MaxScore})`,
        ),
      );
      fill(rubric, h("option", { value: "" }, "None"), options);
      fill(
        assessments,
        recent.value.map(({ Name }) => h("option", { value: Name })),
      );
    },
  };
}
