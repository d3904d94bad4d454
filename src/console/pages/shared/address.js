import { h } from "./dom.js";

/**
 * An address that a user gave. Only a web address is a link, since another scheme could run as code.
 * @param {string | null | undefined} given
 */
export function address(given) {
  if (!given) return null;
  const url = URL.canParse(given) ? new URL(given) : null;
  if (!url || !["http:", "https:"].includes(url.protocol)) return h("code", {}, given);
  return h("a", { href: url.href, target: "_blank", rel: "noopener noreferrer" }, given);
}
