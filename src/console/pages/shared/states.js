// What is shown while there is nothing yet, nothing at all, or a failure.

import { fill, h } from "./dom.js";
import { notice } from "./widgets.js";

/** @import { Content } from "./dom.js" */

export const toasts = h("div", { class: "toasts", role: "status" });

/** @param {string} text News that outlasts a change of screen. */
export function announce(text) {
  const toast = h("p", {}, text);
  fill(toasts, toast);
  setTimeout(() => toast.remove(), 5000);
}

/** @param {...Content} children */
export function empty(...children) {
  return h("p", { class: "empty" }, ...children);
}

/** @param {unknown} error */
export function failure(error) {
  return notice("bad", error instanceof Error ? error.message : String(error));
}

/**
 * A part of a page that loads by itself. Only the latest of several loads is shown.
 * @param {(reload: () => Promise<void>) => Promise<Content>} load
 * @returns {HTMLDivElement & { reload: () => Promise<void>, loaded: Promise<void> }}
 */
export function region(load) {
  const element = h("div", { class: "stack" }, h("p", { class: "loading", role: "status" }, "Loading…"));
  let latest = 0;
  async function reload() {
    const turn = ++latest;
    element.ariaBusy = "true";
    const retry = h("div", {}, h("button", { type: "button", onclick: reload }, "Try again"));
    const content = await load(reload).catch((error) => [failure(error), retry]);
    if (turn !== latest) return;
    element.ariaBusy = null;
    fill(element, content);
  }
  return Object.assign(element, { reload, loaded: Promise.resolve().then(reload) });
}

/**
 * A form that does one thing at a time, keeps what was typed, and shows what went wrong.
 * @param {(pressed: string) => Promise<Content | void>} submit Gets the button's value. What it returns is shown.
 * @param {...Content} children
 */
export function form(submit, ...children) {
  const status = h("div", { class: "status stack", "aria-live": "polite" });
  const element = h("form", { class: "stack" }, ...children, status);
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    fill(status);
    fill(status, (await submit(event.submitter?.getAttribute("value") ?? "").catch(failure)) ?? null);
    element.ariaBusy = null;
    if (status.hasChildNodes()) status.scrollIntoView({ block: "nearest" });
  });
  return element;
}

/**
 * @param {string} label
 * @param {() => Promise<Content | void>} act
 * @param {"" | "primary" | "danger" | "plain"} [style]
 */
export function action(label, act, style = "") {
  return form(act, h("div", {}, h("button", { class: style }, label)));
}
