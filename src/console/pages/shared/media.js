// Showing and saving what others have uploaded or written, without letting any of it run.

import { request } from "./api.js";
import { h } from "./dom.js";
import { action, empty } from "./states.js";

/** @import { Leaf } from "./dom.js" */

const PICTURE = /^image\/(png|jpeg|gif|webp|avif|bmp)\b/i;
const TEXT = /^text\/|[/+](json|xml)\b/i;
const LONGEST_SHOWN = 2 << 20;
const KEPT_TAGS = /^(p|br|div|span|b|strong|i|em|u|s|ins|del|mark|sub|sup|ul|ol|li|blockquote|pre|code)$/;
const DROPPED_TAGS = /^(script|style|template|iframe|object|svg|math)$/;

/**
 * @param {string} url
 * @param {string} name
 */
export async function download(url, name) {
  // Under its own type, a file that was opened in a tab would run as one of our pages.
  const bytes = new Blob([await (await request(url)).blob()], { type: "application/octet-stream" });
  const href = URL.createObjectURL(bytes);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Text or a picture in place, and anything else to download.
 * @param {string} url
 * @param {string} name
 * @returns {Promise<HTMLElement>}
 */
export async function media(url, name) {
  const response = await request(url);
  const [type, length] = [response.headers.get("Content-Type") ?? "", Number(response.headers.get("Content-Length"))];
  if (PICTURE.test(type)) {
    const src = URL.createObjectURL(await response.blob());
    const picture = h("img", { class: "picture", src, alt: name });
    await picture.decode().finally(() => URL.revokeObjectURL(src));
    return picture;
  }
  if (length === 0 || (TEXT.test(type) && length <= LONGEST_SHOWN)) {
    const text = decode(await response.arrayBuffer(), /charset="?([\w-]+)/i.exec(type)?.[1]);
    return text.trim() ? h("div", { class: "prose", dir: "auto" }, text) : empty("Nothing was written.");
  }
  await response.body?.cancel();
  return action(`Download (${type}, ${Math.ceil(length / 1024).toLocaleString()} KB)`, () => download(url, name));
}

/**
 * @param {ArrayBuffer} bytes
 * @param {string} [charset]
 */
function decode(bytes, charset) {
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

/**
 * HTML from a user, rebuilt from its text and its plain formatting. No attribute is kept.
 * @param {string} html
 */
export function formatted(html) {
  /** @type {(node: Node) => Leaf} */
  const copy = (node) => {
    if (node instanceof Text) return node.data;
    if (!(node instanceof Element) || DROPPED_TAGS.test(node.localName)) return null;
    const tag = /** @type {keyof HTMLElementTagNameMap} */ (KEPT_TAGS.test(node.localName) ? node.localName : "span");
    return h(tag, {}, [...node.childNodes].map(copy));
  };
  // Attributes could do nothing in the parsed copy, but the browser would report each against our policy.
  const bare = html.replace(/<([a-z]\w*)\s[^<>]*>/gi, "<$1>");
  return h("div", {}, copy(new DOMParser().parseFromString(bare, "text/html").body));
}
