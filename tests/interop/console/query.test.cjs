const assert = require("node:assert/strict");
const fs = require("node:fs");
const { call, consoleUrl, inspect, run, settled, visit } = require("./harness.cjs");

const ROOT = consoleUrl.replace("/console/", "/odata/");
const button = (page, name) => page.getByRole("button", { name, exact: true });
const cells = (page) => page.locator("td").allTextContents();

async function ask(page, text) {
  await page.getByLabel("OData URL").fill(text);
  await page.keyboard.press("Enter");
  await settled(page);
}

run({
  async "every example runs, for each role that is offered it"() {
    for (const role of ["scorer", "reporter", "participant", "compliance"]) {
      const page = await visit(role, "#/query");
      await button(page, "Challenges").waitFor();
      for (const example of await page.locator("form .plain").all()) {
        await example.click();
        await settled(page);
        assert.deepEqual(
          await page.getByRole("alert").allTextContents(),
          [],
          `${role}: ${await example.textContent()}`,
        );
        assert.ok(await page.locator("td, dd, .empty").count());
      }
    }
  },

  async "rows, nested values, an entity, a count and nothing are each shown"() {
    const page = await visit("admin", "#/query");
    await ask(page, `${ROOT}Groups?$top=2&$select=ID&$expand=ParentGroup($select=ID),SubGroups($select=ID,Name)`);
    assert.deepEqual((await page.locator("th").allTextContents()).sort(), ["ID", "ParentGroup/ID", "SubGroups"]);
    await page.getByText("3 rows").press("Enter");
    await page.getByRole("table", { name: "SubGroups" }).getByText("Biology Year 1").waitFor();
    await inspect(page, "query-nested");
    for (const [text, expected] of [
      ["/odata/12345/Groups(102)?$select=ID,Name", "ID102NameBiology Year 1"],
      ["Groups(102)/Name/$value", "Biology Year 1"],
      ["Groups(101)/SubGroups/$count", "Count3"],
      ["Groups/$count?$filter=ID eq 0", "Count0"],
      ["Groups(101)/ParentGroup", "There is no value here."],
      ["Groups?$filter=ID eq 0", "No row matches."],
      ["https://example.invalid/odata/12345/Groups", `Only addresses below ${ROOT}`],
    ]) {
      await ask(page, text);
      const shown = await page.getByRole("region", { name: "Result" }).textContent();
      assert.ok(shown.includes(expected), `${text}: ${shown}`);
    }
  },

  async "what is typed in quotes is text, as is what comes back, and it outlasts a reload"() {
    const Name = "<img src=x onerror=alert(1)> R&D + 5% #1 é?";
    await call("admin", "POST", "odata/Groups", { ID: 900, Name });
    const page = await visit("admin", "#/query");
    await ask(page, `Groups?$filter=Name eq '${Name}'\n  &$select=ID,Name&$format=csv`);
    assert.deepEqual(await cells(page), ["900", Name]);
    await page.reload();
    await page.getByRole("cell", { name: Name }).waitFor();
  },

  async "an error is marked where it is in the typed text"() {
    const page = await visit("admin", "#/query");
    for (const marked of [
      "Groups?$top=1&$filter=ID eq 1 or [Nmae] eq 'x'",
      "Groups?%24filter=Name%20eq%20'%C3%A9%F0%9F%98%80'+or+[N%C3%B6pe]%20eq%201",
      `${ROOT}Groups?FILTER=ID eq[]`,
      "Groups?$filter=ID eq @a&@a=1 add [)]",
      "Groups?$expand=SubGroups($select=[Nope])",
      "/Groups(102)/[Nope]",
      "Groups%28%31%30%32%29/ParentGroup/[Nope]",
      "Groups/$filter(Name eq 'é😀')/$filter([Nope] eq 1)",
      "Groups?$top=1&[$fitler=1]",
      "Groups?$filter=Name eq 'é😀 5% & more' or [Nope] eq 1",
    ]) {
      await ask(page, marked.replace(/[[\]]/g, ""));
      const parts = await page
        .locator("pre")
        .evaluate(({ childNodes }) => [...childNodes].map((node) => node.textContent));
      assert.equal(`${parts[0]}[${parts[1]}]${parts[2]}`, marked);
    }
    await inspect(page, "query-error");
    await page.keyboard.type("ID\n");
    await page.getByText("No row matches.").waitFor();
  },

  async "pages are turned, and the download and the feed have every row"() {
    const page = await visit("reporter", "#/query");
    const { value } = await call("reporter", "GET", "odata/Results?$select=ID&$top=70");
    const ids = value.map(({ ID }) => String(ID));
    await ask(page, "Results?$select=ID&$top=70&$filter=ID gt 0");
    await button(page, "Next page").press("Enter");
    await page.getByText("Rows 51 to 70").waitFor();
    assert.deepEqual(await cells(page), ids.slice(50));
    await button(page, "Previous page").press("Enter");
    await page.getByText("Rows 1 to 50").waitFor();

    const [file] = await Promise.all([page.waitForEvent("download"), button(page, "Download CSV").click()]);
    assert.equal(file.suggestedFilename(), "Results.csv");
    assert.deepEqual(
      fs
        .readFileSync(await file.path(), "utf8")
        .trim()
        .split(/\r?\n/),
      ["ID", ...ids],
    );
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await button(page, "Copy the address").click();
    await page.getByText("Copied.").waitFor();
    const copied = await page.evaluate("navigator.clipboard.readText()");
    assert.equal(copied, `${ROOT}Results?$select=ID&$top=70&$filter=ID%20gt%200`);
    await ask(page, "Results?$count=true");
    await inspect(page, "query");
  },
});
