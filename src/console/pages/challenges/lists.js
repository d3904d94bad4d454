// Reading OData sets: one row that may be hidden, or many a page at a time.

import { Refusal, odata } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { empty, region } from "../shared/states.js";

/** @import { Row } from "../shared/api.js" */
/** @import { Content } from "../shared/dom.js" */

const PAGE = 20;

/**
 * For a `catch`: these refusals become null.
 * @param {...number} statuses
 */
export function nullOn(...statuses) {
  return (/** @type {unknown} */ error) => {
    if (error instanceof Refusal && statuses.includes(error.status)) return null;
    throw error;
  };
}

/**
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {string} nothing What to say if there are no rows.
 * @param {(rows: Row[]) => HTMLElement} show
 */
export function paged(path, query, nothing, show) {
  let skip = 0;
  const list = region(load);
  list.tabIndex = -1;

  /** @returns {Promise<Content>} */
  async function load() {
    const { value, "@odata.count": total } = await odata(path, { ...query, $count: true, $skip: skip, $top: PAGE });
    if (total === 0) return empty(nothing);
    const end = skip + value.length;
    const place = h("span", { class: "muted" }, `${skip + 1} to ${end} of ${total.toLocaleString()}`);
    const turners = [turner("Previous", Math.max(0, skip - PAGE), skip > 0), turner("Next", end, end < total)];
    return [show(value), value.length < total && h("div", { class: "row" }, turners, place)];
  }

  /** @type {(label: string, to: number, isPossible: boolean) => HTMLElement} */
  function turner(label, to, isPossible) {
    const onclick = () => {
      skip = to;
      // The button is about to be replaced, and would take the focus with it.
      list.focus();
      return list.reload();
    };
    return h("button", { disabled: !isPossible, onclick }, label);
  }
  return list;
}
