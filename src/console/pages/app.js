// The frame of the console: who has signed in, and which screen the address names.

import { currentUser, session, signOut } from "./shared/api.js";
import { fill, focusFirst, h } from "./shared/dom.js";
import { empty, region, toasts } from "./shared/states.js";
import { screen } from "./shared/widgets.js";
import { brand, signInPage } from "./sign-in.js";

/** @import { User } from "./shared/api.js" */
/** @typedef {{ user: User, path: string[] }} Visit `path` is what follows the screen's name in the address. */
/** @typedef {(visit: Visit) => Promise<HTMLElement>} Screen */

const EVERYONE = ["admin", "scorer", "participant", "compliance", "reporter"];

/** @type {{ name: string, title: string, roles: string[], load: () => Promise<{ default: Screen }> }[]} */
const SCREENS = [
  { name: "marking", title: "Marking", roles: ["admin", "scorer"], load: () => import("./marking/screen.js") },
  {
    name: "progress",
    title: "Progress",
    roles: ["admin", "scorer", "reporter"],
    load: () => import("./progress/screen.js"),
  },
  { name: "setup", title: "Set-up", roles: ["admin"], load: () => import("./setup/screen.js") },
  { name: "challenges", title: "Challenges", roles: EVERYONE, load: () => import("./challenges/screen.js") },
  { name: "reviews", title: "Reviews", roles: EVERYONE, load: () => import("./reviews/screen.js") },
  { name: "files", title: "Files", roles: EVERYONE, load: () => import("./files/screen.js") },
  { name: "query", title: "Query", roles: EVERYONE, load: () => import("./query/screen.js") },
];

/** @type {User | null} */
let user = null;

/** @param {string} [news] Why the user must sign in again. */
function showSignIn(news) {
  user = null;
  document.title = "Sign in · Scorebook";
  fill(document.body, signInPage(start, news));
  focusFirst(document.body);
}

async function start() {
  try {
    user = await currentUser();
  } catch (error) {
    return showSignIn(error instanceof Error ? error.message : undefined);
  }
  return user ? show() : showSignIn();
}

async function show() {
  if (!user) return;
  const offered = SCREENS.filter(({ roles }) => user && roles.includes(user.role));
  const [name, ...path] = location.hash.split("/").slice(1);
  const chosen = name ? offered.find((known) => known.name === name) : offered[0];
  const visit = { user, path };
  const content = region(async () => {
    if (!chosen) return screen("Not here", null, empty("There is no such screen, or it is not for your role."));
    return (await chosen.load()).default(visit);
  });
  const main = h("main", { tabindex: -1 }, content);
  const links = offered.map((known) =>
    h("a", { href: `#/${known.name}`, "aria-current": known === chosen && "page" }, known.title),
  );
  const leave = () =>
    signOut().then(
      () => showSignIn(),
      () => showSignIn("You are signed out of this browser."),
    );
  const account = h(
    "div",
    { class: "row small account" },
    h("span", { class: "muted", title: user.name }, user.name),
    h("button", { class: "plain", onclick: leave }, "Sign out"),
  );
  const skip = h("button", { class: "skip", onclick: () => main.focus() }, "Skip to the content");
  const masthead = h(
    "header",
    { class: "masthead" },
    skip,
    brand(),
    h("nav", { "aria-label": "Screens" }, links),
    account,
  );
  fill(document.body, masthead, main, toasts);
  main.focus({ preventScroll: true });
  await content.loaded;
  if (!main.isConnected) return;
  document.title = `${main.querySelector("h1")?.textContent ?? "Error"} · Scorebook`;
  focusFirst(main);
}

addEventListener("hashchange", show);
session.addEventListener("expired", () => user && showSignIn("Your session has ended. Sign in to carry on."));
start();
