// A collection, a page at a time.

import { odata } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { empty, region } from "../shared/states.js";

/** @import { Row } from "../shared/api.js" */
/** @import { Leaf } from "../shared/dom.js" */

/**
 * @param {string} path
 * @param {Record<string, string | number>} query With `$top` as the size of a page.
 * @param {string} none What to say if there are no rows.
 * @param {(rows: Row[]) => Leaf | Promise<Leaf>} show
 */
export function paged(path, query, none, show) {
  const size = Number(query.$top);
  let skip = 0;
  /** @type {(label: string, to: number, isPossible: boolean) => HTMLElement} */
  const turn = (label, to, isPossible) => {
    async function onclick() {
      skip = to;
      await list.reload();
      list.focus();
    }
    return h("button", { type: "button", disabled: !isPossible, onclick }, label);
  };
  const list = region(async () => {
    const first = skip;
    const page = await odata(path, { ...query, $skip: first, $count: true });
    const [count, last] = [page["@odata.count"], first + page.value.length];
    if (count === 0) return empty(none);
    const turns = h(
      "div",
      { class: "row small" },
      turn("Previous", Math.max(0, first - size), first > 0),
      turn("Next", last, last < count),
      h("span", { class: "muted" }, `${first + 1} to ${last} of ${count.toLocaleString()}`),
    );
    return [await show(page.value), (first > 0 || last < count) && turns];
  });
  list.tabIndex = -1;
  return list;
}
