import { signIn, tenant } from "./shared/api.js";
import { h } from "./shared/dom.js";
import { form } from "./shared/states.js";
import { field, notice } from "./shared/widgets.js";

export function brand() {
  return h("div", { class: "brand" }, h("img", { src: "icon.svg", alt: "" }), "Scorebook");
}

/**
 * @param {() => Promise<void>} signedIn
 * @param {string} [news]
 */
export function signInPage(signedIn, news) {
  const name = h("input", { autocomplete: "username", autocapitalize: "none", required: true, "data-focus": true });
  const password = h("input", { type: "password", autocomplete: "current-password", required: true });
  const credentials = form(
    () => signIn(name.value.trim(), password.value).then(signedIn),
    field("Name", name),
    field("Password", password),
    h("button", { class: "primary" }, "Sign in"),
  );
  const panel = h(
    "div",
    { class: "card" },
    h("h1", {}, `Sign in to ${tenant}`),
    news && notice("info", news),
    credentials,
  );
  return h("main", { class: "narrow" }, brand(), panel);
}
