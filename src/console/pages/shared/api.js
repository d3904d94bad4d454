// Calls to the public API, as the user who has signed in.

/** @import { CollectionPath, EntityPath, Page, Patch, Query, Row } from "#types/odata" */
/** @import { Failure } from "#types/rest" */
/** @typedef {{ id: number, name: string, role: string }} User */
/** @typedef {{ method?: string, json?: unknown, body?: BodyInit, headers?: Record<string, string> }} Options */

export const tenant = location.pathname.split("/").at(-2) ?? "";
const TOKEN = `scorebook/${tenant}/token`;

/** Relative, since a proxy may serve all of this below a path of its own. */
const base = new URL("../../", location.href).href;
export const odataRoot = `${base}odata/${tenant}/`;
export const restRoot = `${base}rest/${tenant}`;

/** Tells of `expired` when the server no longer takes the token. */
export const session = new EventTarget();

export class Refusal extends Error {
  /**
   * @param {number} status Zero if the server was not reached.
   * @param {Failure} body
   */
  constructor(status, body) {
    const details = body.result?.messages?.join("\n");
    super(body.error?.message ?? body.reason ?? details ?? body.params?.errmsg ?? `The server answered ${status}.`);
    this.status = status;
    this.body = body;
  }
}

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
 * @param {string} url Below one of the two roots, so that the token goes nowhere else.
 * @param {Options} [options]
 * @returns {Promise<Response>} Only if it succeeded.
 */
export async function request(url, { json, body, method = json || body ? "POST" : "GET", headers = {} } = {}) {
  const { href } = new URL(url);
  if (!href.startsWith(odataRoot) && !href.startsWith(`${restRoot}/`)) throw new Error(`${href} is not this service.`);
  const response = await fetch(href, {
    method,
    body: json ? JSON.stringify(json) : body,
    headers: {
      Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}`,
      ...(json ? { "Content-Type": "application/json" } : {}),
      ...headers,
    },
    // Otherwise a 401 would bring up the browser's own password box.
    credentials: "omit",
    cache: "no-store",
  }).catch(() => {
    throw new Refusal(0, { reason: "The server could not be reached. Check the connection, and try again." });
  });
  if (response.ok) return response;
  if (response.status === 401 && !headers.Authorization) {
    sessionStorage.removeItem(TOKEN);
    session.dispatchEvent(new Event("expired"));
  }
  throw new Refusal(response.status, await response.json().catch(() => ({})));
}

/**
 * A whole number that JavaScript would round stays as its digits.
 * @template [Body=unknown] What the caller says that it expects.
 * @param {Response} response
 * @returns {Promise<Body>} Null if there is no body.
 */
export async function bodyOf(response) {
  /** @type {(name: string, value: unknown, context?: { source?: string }) => unknown} */
  const exact = (_, value, context) =>
    Number.isInteger(value) && !Number.isSafeInteger(value) ? (context?.source ?? value) : value;
  return JSON.parse((await response.text()) || "null", exact);
}

/**
 * @param {string} path Below the v4 root.
 * @param {Query} [query]
 */
export function odataUrl(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== "");
  const pairs = given.map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  return odataRoot + path + (pairs.length ? `?${pairs.join("&")}` : "");
}

/**
 * A change or an action. The reads below know their own types.
 * @template [Body=unknown] What the caller says that it expects.
 * @param {string} path
 * @param {Query} [query]
 * @param {Options} [options]
 * @returns {Promise<Body>}
 */
export async function odata(path, query, options) {
  return bodyOf(await request(odataUrl(path, query), options));
}

/**
 * @template {EntityPath} Path
 * @template {string} [Select=string]
 * @param {Path} path
 * @param {Query<Select>} [query]
 * @returns {Promise<NoInfer<Row<Path, Select>>>}
 */
export function readOne(path, query) {
  return odata(path, query);
}

/**
 * @template {CollectionPath} Path
 * @template {string} [Select=string]
 * @param {Path} path
 * @param {Query<Select>} [query]
 * @returns {Promise<Page<NoInfer<Row<Path, Select>>>>}
 */
export function readPage(path, query) {
  return odata(path, query);
}

/**
 * Every page of a collection.
 * @template {CollectionPath} Path
 * @template {string} [Select=string]
 * @param {Path} path
 * @param {Query<Select>} [query]
 * @returns {Promise<NoInfer<Row<Path, Select>>[]>}
 */
export async function rows(path, query) {
  let page = await readPage(path, query);
  const all = page.value;
  while (page["@odata.nextLink"]) {
    page = await bodyOf(await request(odataUrl(path) + new URL(page["@odata.nextLink"]).search));
    all.push(...page.value);
  }
  return all;
}

/**
 * @template [Body=unknown] What the caller says that it expects, from types/rest.d.ts.
 * @param {string} path Below `/rest/{tenant}`, starting with a slash.
 * @param {Options} [options]
 * @returns {Promise<Body>}
 */
export async function rest(path, options) {
  return bodyOf(await request(restRoot + path, options));
}

/**
 * Makes all of these changes or none, each only if its entity is as it was read.
 * @param {Patch[]} changes
 */
export async function patchTogether(changes) {
  const requests = changes.map(({ url, etag, body }, place) => {
    const headers = { "content-type": "application/json", "if-match": etag };
    return { id: String(place), atomicityGroup: "all", method: "PATCH", url, headers, body };
  });
  /** @type {{ responses: { status: number, body?: Failure }[] }} */
  const { responses } = await odata("$batch", {}, { json: { requests } });
  const refused = responses.find(({ status }) => status >= 400 && status !== 424);
  if (refused) throw new Refusal(refused.status, refused.body ?? {});
}

/** @param {string} text */
export function literal(text) {
  return `'${text.replaceAll("'", "''")}'`;
}

/** @returns {Promise<User | null>} */
export async function currentUser() {
  return sessionStorage.getItem(TOKEN) ? rest("/auth/v1/session") : null;
}

/**
 * @param {string} name
 * @param {string} password
 */
export async function signIn(name, password) {
  const basic = btoa(String.fromCharCode(...new TextEncoder().encode(`${name}:${password}`)));
  /** @type {{ token: string }} */
  const { token } = await rest("/auth/v1/session", { method: "POST", headers: { Authorization: `Basic ${basic}` } });
  sessionStorage.setItem(TOKEN, token);
}

export async function signOut() {
  await rest("/auth/v1/session", { method: "DELETE" }).finally(() => sessionStorage.removeItem(TOKEN));
}
