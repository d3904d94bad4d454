// Any OData value as a table, with what is nested in it.

import { fill, h } from "../shared/dom.js";
import { facts, table } from "../shared/widgets.js";

/** @import { Content } from "../shared/dom.js" */

/**
 * @param {string} caption
 * @param {unknown[]} items
 * @returns {HTMLElement}
 */
export function collection(caption, items) {
  const rows = items.map((item) => new Map(isObject(item) ? cells(item) : [["Value", item]]));
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  // An entity that is absent from some rows has its columns from the others.
  const headings = names.filter(
    (name) => !names.some((other) => other.startsWith(`${name}/`)) || rows.some((row) => row.get(name)),
  );
  const element = table(
    caption,
    rows,
    headings.map((name) => [
      name,
      (row) => shown(name, row.get(name)),
      rows.some((row) => typeof row.get(name) === "number") ? "number" : undefined,
    ]),
  );
  element.classList.add("query-table");
  return element;
}

/** @param {Record<string, unknown>} row */
export function entity(row) {
  return facts(cells(row).map(([name, value]) => [name, shown(name, value)]));
}

/**
 * A nested entity becomes cells such as `Group/Name`, as in CSV.
 * @param {Record<string, unknown>} row
 * @returns {[string, unknown][]}
 */
function cells(row, prefix = "") {
  return Object.entries(row).flatMap(([key, value]) => {
    const [name, annotation] = key.split("@");
    if (annotation === "odata.count") return [[`${prefix}${name}/$count`, value]];
    if (annotation === "odata.id" && value) return [[prefix + key, value]];
    if (annotation) return [];
    if (isObject(value)) return cells(value, `${prefix}${name}/`);
    return [
      [
        prefix + name,
        Array.isArray(value) && row[`${name}@odata.nextLink`] ? Object.assign(value, { isCut: true }) : value,
      ],
    ];
  });
}

/**
 * @param {string} name
 * @param {unknown} value
 * @returns {Content}
 */
function shown(name, value) {
  if (value === null || value === undefined) return h("i", { class: "muted" }, "null");
  if (!Array.isArray(value)) return h("div", { class: "query-value" }, String(value));
  if (value.length === 0) return h("i", { class: "muted" }, "none");
  const body = h("div");
  const details = h("details", {}, h("summary", {}, "isCut" in value && "The first ", rowCount(value.length)), body);
  details.addEventListener("toggle", () => fill(body, collection(name, value)), { once: true });
  return details;
}

/** @param {number} count */
export function rowCount(count) {
  return `${count.toLocaleString()} ${count === 1 ? "row" : "rows"}`;
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, unknown>}
 */
function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
