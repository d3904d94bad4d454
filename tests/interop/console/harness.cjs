// What the console's browser tests share: Chromium, signed-in pages, calls to the API, and the report.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const { chromium } = require("playwright-core");

const [consoleUrl] = process.argv.slice(2);
const logins = fs.readFileSync(process.env.DEMO_WELCOME, "utf8").matchAll(/^demo-(\w+):(.+)$/gm);
const passwords = Object.fromEntries([...logins].map(([, role, password]) => [role, password]));
const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

let browser;
/** Anything that a page should never do: throw, break its content policy, open a dialog or call elsewhere. */
const mishaps = [];

/** A page of its own for the demo user who has this role, signed in through the form. */
async function visit(role, hash = "", viewport = { width: 1280, height: 860 }) {
  const page = await (await browser.newContext({ viewport, locale: "en-GB", timezoneId: "UTC" })).newPage();
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => mishaps.push(error.stack));
  page.on("dialog", (dialog) => dialog.dismiss().then(() => mishaps.push(`a dialog: ${dialog.message()}`)));
  page.on("console", (line) => /Content Security Policy/.test(line.text()) && mishaps.push(line.text()));
  page.on("request", (sent) => sent.url().includes(new URL(consoleUrl).host) || mishaps.push(sent.url()));
  await page.goto(consoleUrl + hash);
  await page.getByLabel("Name").fill(`demo-${role}`);
  await page.getByLabel("Password").fill(passwords[role]);
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Sign out" }).waitFor();
  await settled(page);
  return page;
}

function settled(page) {
  return page.locator(".loading, [aria-busy=true]").first().waitFor({ state: "detached" });
}

/** `path` starts with `odata/` or `rest/`. Returns the JSON of a call that must succeed. */
async function call(role, method, path, body, headers = {}) {
  const [, root, below] = /^(\w+)\/(.*)$/.exec(path);
  const response = await fetch(consoleUrl.replace("/console/", `/${root}/`) + below, {
    method,
    body: typeof body === "object" ? JSON.stringify(body) : body,
    headers: {
      Authorization: `Basic ${btoa(`demo-${role}:${passwords[role]}`)}`,
      "Content-Type": "application/json",
      ...headers,
    },
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
  return text && JSON.parse(text);
}

/** Checks that the page fits a phone and labels its controls. With SCREENSHOTS set to a folder, also saves it there. */
async function inspect(page, name) {
  const desktop = page.viewportSize();
  for (const [suffix, size] of [
    ["-phone", { width: 375, height: 740 }],
    ["", desktop],
  ]) {
    await page.setViewportSize(size);
    await settled(page);
    if (process.env.SCREENSHOTS)
      await page.screenshot({
        path: `${process.env.SCREENSHOTS}/${name}${suffix}.png`,
        fullPage: true,
        caret: "initial",
      });
    const faults = await page
      .locator("html")
      .evaluate((root) => [
        ...(root.scrollWidth > root.clientWidth ? ["it scrolls sideways"] : []),
        ...[...root.querySelectorAll("input, select, textarea")]
          .filter((control) => !control.labels.length && !control.ariaLabel)
          .map((control) => `no label: ${control.outerHTML}`),
      ]);
    if (faults.length) throw new Error(`${name}${suffix}: ${faults.join("; ")}`);
  }
}

/** Runs each test in turn, in pages of its own. */
async function run(tests) {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: QUIET });
  let failed = 0;
  for (const [name, test] of Object.entries(tests)) {
    await Promise.resolve()
      .then(test)
      .catch((error) => mishaps.push(error.stack));
    console.log(mishaps.length ? ["FAIL", name, ...mishaps].join("\n") : `ok ${name}`);
    failed += Number(mishaps.splice(0).length > 0);
    await Promise.all(browser.contexts().map((context) => context.close()));
  }
  await browser.close();
  console.log(`${Object.keys(tests).length - failed} passed, ${failed} failed`);
  process.exitCode = Number(failed > 0);
}

module.exports = { call, consoleUrl, inspect, run, settled, visit };
