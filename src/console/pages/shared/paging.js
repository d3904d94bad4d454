// A collection, a page at a time.

import { readPage } from "./api.js";
import { h } from "./dom.js";
import { empty, region } from "./states.js";

/** @import { CollectionPath, Query, Row } from "#types/odata" */
/** @import { Leaf } from "./dom.js" */

const PAGE = 20;

/**
 * @template {CollectionPath} Path
 * @template {string} [Select=string]
 * @param {Path} path
 * @param {Query<Select>} query Its `$top`, if it has one, is the size of a page.
 * @param {string} nothing What to say if there are no rows.
 * @param {(rows: NoInfer<Row<Path, Select>>[]) => Leaf | Promise<Leaf>} show
 */
export function paged(path, query, nothing, show) {
  const size = Number(query.$top ?? PAGE);
  const read = (/** @type {number} */ $skip) => readPage(path, { ...query, $skip, $top: size, $count: true });
  let wanted = 0;

  /** @type {(label: string, to: number, isPossible: boolean) => HTMLElement} */
  function turner(label, to, isPossible) {
    async function onclick() {
      wanted = to;
      await list.reload();
      // The button has been replaced, and took the focus with it.
      const usable = [...list.querySelectorAll(":scope > .pager > :enabled")];
      const successor = usable.find((button) => button.textContent === label) ?? usable[0];
      (successor instanceof HTMLElement ? successor : list).focus();
    }
    return h("button", { type: "button", disabled: !isPossible, onclick }, label);
  }

  const list = region(async () => {
    let first = wanted;
    let page = await read(first);
    if (page.value.length === 0 && first > 0) {
      // The collection has shrunk since the last page was read.
      first = 0;
      page = await read(first);
    }
    const [count, last] = [page["@odata.count"], first + page.value.length];
    if (count === 0) return empty(nothing);
    const pager = h(
      "div",
      { class: "row small pager" },
      turner("Previous", Math.max(0, first - size), first > 0),
      turner("Next", last, last < count),
      h("span", { class: "muted" }, `${first + 1} to ${last} of ${count.toLocaleString()}`),
    );
    return [await show(page.value), page.value.length < count && pager];
  });
  list.tabIndex = -1;
  return list;
}
