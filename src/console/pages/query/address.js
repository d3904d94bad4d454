// From the text that was typed to a URL, and from a position in an error back to that text.

import { odataRoot } from "../shared/api.js";

/** @import { ODataError } from "#types/odata" */
/** @typedef {{ text: string, start: number }} Piece `start` is its place in what was typed. */
/** @typedef {{ typed: string, path: Piece, options: Piece[] }} Address */

/** An `&` inside quotes is text. */
const OPTION = /(?:'[^']*'|[^&])+/g;
/** What the server counts as one character: a whole UTF-8 sequence of escapes, or one code point. */
const CHARACTER = /%[c-f][\da-f](?:%[89ab][\da-f])+|%[\da-f]{2}|[^]/giu;

/**
 * @param {string} typed A path below the root, or a whole address.
 * @returns {Address}
 */
export function parse(typed) {
  const root = [odataRoot, new URL(odataRoot).pathname].find((known) => {
    const bare = known.slice(0, -1);
    return typed.startsWith(bare) && /^($|[/?])/.test(typed.slice(bare.length));
  });
  if (!root && /^(https?:)?\/\//i.test(typed)) throw new Error(`Only addresses below ${odataRoot} can be run here.`);
  const rootEnd = root ? root.length - 1 : 0;
  const start = rootEnd + Number(typed[rootEnd] === "/");
  const pathEnd = typed.includes("?") ? typed.indexOf("?") : typed.length;
  const options = [...typed.slice(pathEnd + 1).matchAll(OPTION)].map((match) => {
    const indent = match[0].length - match[0].trimStart().length;
    return { text: match[0].trim(), start: pathEnd + 1 + match.index + indent };
  });
  return { typed, path: { text: typed.slice(start, pathEnd).trimEnd(), start }, options };
}

/**
 * @param {Address} address Its own `$format` is left out, since the table and the download each need theirs.
 * @param {string[]} more Further options.
 */
export function urlOf({ typed, path, options }, ...more) {
  // An address that was encoded has no spaces, and may have `+` for them. In any other, `+` is a plus.
  const special = /\s/.test(typed) ? /[ #\\&+]|%(?![\da-f]{2})/gi : /[#\\&]|%(?![\da-f]{2})/gi;
  /** @param {Piece} piece */
  const encoded = ({ text }) => text.replace(/[\t\r\n]/g, " ").replace(special, encodeURIComponent);
  const query = [...options.filter((option) => !isNamed(option, "$format")).map(encoded), ...more].join("&");
  return new URL(odataRoot + encoded(path) + (query && `?${query}`)).href;
}

/**
 * The part of what was typed that an error is about. It is empty if something is missing at the end.
 * @param {Address} address
 * @param {Partial<ODataError>} [error]
 * @returns {[start: number, end: number] | null}
 */
export function faultIn({ path, options }, { target = "", innererror } = {}) {
  const piece = target === "the path" ? path : options.find((option) => target && isNamed(option, target));
  if (!piece) return null;
  const position = innererror?.position;
  if (position === undefined) return [piece.start, piece.start + piece.text.length];
  const valueStart = piece === path ? 0 : piece.text.indexOf("=") + 1 || piece.text.length;
  const characters = piece.text.slice(valueStart).match(CHARACTER) ?? [];
  const start = piece.start + valueStart + characters.slice(0, position).join("").length;
  const rest = characters.slice(position);
  const wordEnd = rest.findIndex((character) => !/[\p{L}\p{M}\p{N}_$@]/u.test(decoded(character)));
  return [start, start + rest.slice(0, wordEnd < 0 ? rest.length : wordEnd || 1).join("").length];
}

/**
 * A system option may be written in any case, and without its `$`.
 * @param {Piece} option
 * @param {string} name
 */
function isNamed({ text }, name) {
  const own = decoded(text.split("=")[0]);
  return own === name || [own, `$${own}`].some((form) => name[0] === "$" && form.toLowerCase() === name);
}

/** @param {string} text Left as it is if its escapes are not UTF-8. */
export function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
