// What an address gives, a page at a time, and the ways to take it elsewhere.

import { bodyOf, request } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { download, media } from "../shared/media.js";
import { empty, form, region } from "../shared/states.js";
import { facts, field, notice } from "../shared/widgets.js";
import { decoded, urlOf } from "./address.js";
import { collection, entity, rowCount } from "./values.js";

/** @import { Page } from "#types/odata" */
/** @import { Content } from "../shared/dom.js" */
/** @import { Address } from "./address.js" */

const headers = { Prefer: "odata.maxpagesize=50" };

/**
 * @param {Address} address
 * @returns {Promise<Content>}
 */
export async function reply(address) {
  const [url, path] = [urlOf(address), decoded(address.path.text)];
  if (/(\$value|\$metadata|openapi\.json)$/.test(path)) return media(url, path);
  /** @type {Record<string, unknown> | Page<unknown> | number | null} */
  const body = await bodyOf(await request(url, { headers }));
  if (body === null) return empty("There is no value here.");
  if (typeof body !== "object") return facts([["Count", body.toLocaleString()]]);
  if (!Array.isArray(body.value)) return entity(/** @type {Record<string, unknown>} */ (body));
  return [pages(url, /** @type {Page<unknown>} */ (body)), exports(address, /^\w+/.exec(path)?.[0])];
}

/**
 * @param {string} url
 * @param {Page<unknown>} first
 */
function pages(url, first) {
  if (first.value.length === 0) {
    return empty(first["@odata.count"] ? `${rowCount(first["@odata.count"])}, and none asked for.` : "No row matches.");
  }
  /** The pages after the first that lead to the one shown. @type {{ link: string, before: number }[]} */
  let trail = [];
  const element = region(async () => {
    const walked = trail;
    const { link, before = 0 } = walked.at(-1) ?? {};
    // Only the query of a link is used, since behind a proxy it may name the server otherwise.
    /** @type {Page<unknown>} */
    const page = link ? await bodyOf(await request(url.split("?")[0] + new URL(link).search, { headers })) : first;
    const [next, last] = [page["@odata.nextLink"], before + page.value.length];
    /** @type {(label: string, to: typeof trail | false) => HTMLElement} */
    const turn = (label, to) => {
      async function onclick() {
        trail = to || trail;
        await element.reload();
        element.focus();
      }
      return h("button", { disabled: !to, onclick }, label);
    };
    const count = first["@odata.count"];
    const total = count === undefined ? "" : ` of ${count.toLocaleString()}`;
    const place = link || next || total ? `Rows ${before + 1} to ${last}${total}` : rowCount(last);
    const turns = (link || next) && [
      turn("Previous page", walked.length > 0 && walked.slice(0, -1)),
      turn("Next page", next ? [...walked, { link: next, before: last }] : false),
    ];
    return [
      h("div", { class: "row" }, turns, h("span", { class: "muted", role: "status" }, place)),
      collection("Rows", page.value),
    ];
  });
  element.tabIndex = -1;
  return element;
}

/**
 * @param {Address} address
 * @param {string} [name] That of the entity set. The service's root has none, and no CSV.
 */
function exports(address, name) {
  const feed = h("input", { readonly: true, value: urlOf(address) });
  /** @param {string} pressed */
  async function take(pressed) {
    if (pressed === "csv") return download(urlOf(address, "$format=csv"), `${name}.csv`);
    try {
      await navigator.clipboard.writeText(feed.value);
    } catch {
      // A page that is served without TLS has no clipboard.
      feed.focus();
      feed.select();
      return notice("warn", "This browser does not let the page copy. The address is selected for you to copy.");
    }
    return notice("good", "Copied. In Excel or Power BI, choose Get Data and OData feed, and sign in with Basic.");
  }
  const buttons = [
    h("button", { value: "copy" }, "Copy the address"),
    Boolean(name) && h("button", { value: "csv" }, "Download CSV"),
  ];
  return form(take, h("div", { class: "row fields" }, field("Feed address for Excel or Power BI", feed), buttons));
}
