// The parts that every screen is made of.

import { h } from "./dom.js";

/** @import { Content } from "./dom.js" */
/** @typedef {"" | "good" | "warn" | "bad" | "info"} Tone */

let fieldCount = 0;

/**
 * A whole screen. Its heading is also the page's title.
 * @param {string} title
 * @param {Content} lead
 * @param {...Content} children
 */
export function screen(title, lead, ...children) {
  const heading = h("header", { class: "stack tight" }, h("h1", {}, title), h("div", { class: "row muted" }, lead));
  return h("div", { class: "stack" }, heading, ...children);
}

/**
 * @param {string} title
 * @param {...Content} children
 */
export function card(title, ...children) {
  return h("section", { class: "card", "aria-label": title }, h("h2", {}, title), ...children);
}

/**
 * @param {Content} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  control.id = `field-${++fieldCount}`;
  const note = hint ? h("span", { class: "muted small", id: `${control.id}-hint` }, hint) : null;
  if (note) control.setAttribute("aria-describedby", note.id);
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control, note);
}

/**
 * @param {[value: string | number, label: string][]} options
 * @param {string | number} [chosen]
 */
export function select(options, chosen) {
  return h(
    "select",
    {},
    options.map(([value, label]) => h("option", { value, selected: `${value}` === `${chosen}` }, label)),
  );
}

/**
 * @template Row
 * @param {string} caption For those who cannot see the table.
 * @param {Row[]} rows
 * @param {[heading: string, cell: (row: Row) => Content, kind?: "number"][]} columns
 */
export function table(caption, rows, columns) {
  const head = h(
    "tr",
    {},
    columns.map(([heading, , kind]) => h("th", { scope: "col", class: kind }, heading)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      columns.map(([, cell, kind]) => h("td", { class: kind }, cell(row))),
    ),
  );
  const whole = h("table", { "aria-label": caption }, h("thead", {}, head), h("tbody", {}, body));
  return h("div", { class: "scroll" }, whole);
}

/** @param {[term: string, value: Content][]} pairs Those with no value are left out. */
export function facts(pairs) {
  const given = pairs.filter(([, value]) => value || value === 0);
  return h(
    "dl",
    { class: "facts" },
    given.map(([term, value]) => [h("dt", {}, term), h("dd", {}, value)]),
  );
}

/**
 * @param {string} text
 * @param {Tone} [tone]
 */
export function badge(text, tone = "") {
  return h("span", { class: `badge ${tone}` }, text);
}

/**
 * @param {Tone} tone
 * @param {...Content} children
 */
export function notice(tone, ...children) {
  return h("div", { class: `notice ${tone}`, role: tone === "bad" ? "alert" : null }, ...children);
}

/** @param {string | null | undefined} instant */
export function time(instant) {
  if (!instant) return null;
  const text = new Date(instant).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return h("time", { datetime: instant }, text);
}
