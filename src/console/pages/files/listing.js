// A collection that is read a page at a time.

import { odata } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { empty, region } from "../shared/states.js";

/** @import { Row } from "../shared/api.js" */
/** @import { Content } from "../shared/dom.js" */

const PAGE = 20;

/**
 * @param {string} set
 * @param {Record<string, string>} query
 * @param {string} nothing What to say if there are no rows.
 * @param {(rows: Row[]) => Content} show
 */
export function listing(set, query, nothing, show) {
  let [skip, end] = [0, 0];
  const read = () => odata(set, { ...query, $count: true, $skip: skip, $top: PAGE });
  const list = region(async () => {
    let page = await read();
    if (page.value.length === 0 && skip > 0) {
      // The collection has shrunk since the last page was read.
      skip = 0;
      page = await read();
    }
    const count = page["@odata.count"];
    end = skip + page.value.length;
    const focused = document.activeElement;
    [previous.disabled, next.disabled, pager.hidden] = [skip === 0, end >= count, skip === 0 && end >= count];
    if (focused === next && next.disabled) previous.focus();
    if (focused === previous && previous.disabled) next.focus();
    place.textContent = `${skip + 1} to ${end} of ${count.toLocaleString()}`;
    return count === 0 ? empty(nothing) : show(page.value);
  });
  /** @type {(to: number) => Promise<void>} */
  const turnTo = (to) => {
    skip = Math.max(0, to);
    return list.reload();
  };
  /** @type {HTMLButtonElement} */
  const previous = h("button", { onclick: () => turnTo(skip - PAGE) }, "Previous");
  /** @type {HTMLButtonElement} */
  const next = h("button", { onclick: () => turnTo(end) }, "Next");
  const place = h("span", { class: "muted", "aria-live": "polite" });
  const pager = h("div", { class: "row", hidden: true }, previous, next, place);
  return h("div", { class: "stack" }, list, pager);
}
