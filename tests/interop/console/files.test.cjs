const assert = require("node:assert/strict");
const fs = require("node:fs");
const { call, inspect, run, settled, visit } = require("./harness.cjs");

const MARKUP = '<img src=x onerror="alert(1)">';
const MODEL = "org.sagebionetworks.repo.model";

const button = (page, name) => page.getByRole("button", { name, exact: true });
const part = (page, name) => page.getByRole("region", { name, exact: true });
const keys = (page, name) => part(page, name).locator("td code").allTextContents();
const standings = (page) => part(page, "Access").locator(".badge").allTextContents();
const repo = (role, method, path, body) => call(role, method, `rest/repo/v1/${path}`, body);
const idOf = async (name) => (await call("admin", "GET", `odata/Entities?$filter=Name eq '${name}'`)).value[0].ID;
const open = async (role, name) => visit(role, `#/files/${await idOf(name)}`);
const make = (kind, name, parent, more) =>
  repo("participant", "POST", "entity", { concreteType: `${MODEL}.${kind}`, name, parentId: parent?.id, ...more });

async function follow(page, name) {
  await page.locator("main").getByRole("link", { name, exact: true }).press("Enter");
  await page.getByRole("heading", { name, level: 1 }).waitFor();
  await settled(page);
}

async function downloaded(page) {
  const [file] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
  return [file.suggestedFilename(), fs.readFileSync(await file.path(), "utf8")];
}

run({
  async "a reader finds a file, meets its requirements and downloads it"() {
    const page = await visit("participant", "#/files");
    await follow(page, "Cancer Study");
    await inspect(page, "files");
    await follow(page, "USGenomic.data");
    assert.deepEqual(await keys(page, "Actual annotations"), ["assayType", "patientLocation"]);
    const derived = await keys(page, "Derived annotations");
    assert.deepEqual([derived.length, derived.includes("jurisdiction")], [29, true]);
    assert.match(await part(page, "Validity").textContent(), /Valid under the schema some\.project-main-1\.3/);
    assert.deepEqual(await standings(page), ["Not met", "Not met", "Not met"]);
    await part(page, "Access").getByText("only for research on cancer").waitFor();
    await inspect(page, "files-file");

    const terms = await repo("compliance", "GET", "accessRequirement/3");
    await repo("compliance", "PUT", "accessRequirement/3", { ...terms, termsOfUse: "Publish nothing before 2040." });
    await button(page, "Accept Publication Moratorium").click();
    await page.getByText("Publication Moratorium changed while you read it").waitFor();
    await page.getByText("Publish nothing before 2040.").waitFor();
    assert.deepEqual(await standings(page), ["Not met", "Not met", "Not met"]);

    for (const name of ["Accept Cancer Research Requirement", "Accept Publication Moratorium"]) {
      await button(page, name).press("Enter");
      await button(page, name).waitFor({ state: "detached" });
    }
    assert.deepEqual(await standings(page), ["Met", "Not met", "Met"]);
    assert.equal(await page.locator("main button").count(), 0);
    const { ownerId } = await repo("participant", "GET", "userProfile");
    await repo("compliance", "POST", "accessApproval", { requirementId: 2, accessorId: ownerId });
    await page.reload();
    assert.deepEqual(await downloaded(page), ["USGenomic.data", "Made-up sample, USA: GATTACA"]);
  },

  async "an admin needs no approvals, and a reporter only reads"() {
    const admin = await open("admin", "GermanGenomic.data");
    assert.deepEqual(await standings(admin), Array(4).fill("Not needed"));
    assert.match((await downloaded(admin))[1], /Germany/);
    const reporter = await open("reporter", "GermanGenomic.data");
    assert.equal((await keys(reporter, "Derived annotations")).length, 27);
    assert.deepEqual(await standings(reporter), Array(4).fill("Not met"));
    assert.equal(await reporter.locator("main :is(button, [role=alert])").count(), 0);
  },

  async "an invalid file shows each fault and its lock, and markup stays text"() {
    const path = `entity/syn${await idOf("GermanGenomic.data")}`;
    const { etag } = await repo("admin", "GET", path);
    const annotations = { assayType: { type: "STRING", value: [MARKUP] } };
    await repo("admin", "PUT", `${path}/annotations2`, { etag, annotations });
    const page = await open("participant", "GermanGenomic.data");
    const faults = await page.getByRole("list", { name: "Faults" }).getByRole("listitem").allTextContents();
    assert.equal(faults.length, (await repo("admin", "GET", `${path}/schema/validation`)).allValidationMessages.length);
    for (const key of ["assayType", "patientLocation"]) assert.match(faults.join(), new RegExp(key));
    assert.match(await part(page, "Access").textContent(), /Invalid Annotations Lock.*Nobody can approve/);
    assert.ok((await part(page, "Actual annotations").textContent()).includes(MARKUP));
    assert.deepEqual(await keys(page, "Derived annotations"), []);
    assert.equal(await page.locator("main :is(button, img)").count(), 0);
    await inspect(page, "files-invalid");
    await follow(page, "Cancer Study");
    assert.match(await page.getByRole("row", { name: "GermanGenomic.data" }).textContent(), /Locked/);
  },

  async "folders come first and are paged, and a file kept elsewhere gives its address"() {
    const project = await make("Project", "Gauges");
    for (let number = 10; number < 30; number++) await make("Folder", `Station ${number}`, project);
    const addresses = { "A link": "https://example.org/a.csv", "A share": "file:///data/a.csv" };
    for (const [name, externalURL] of Object.entries(addresses)) {
      const handle = await call("participant", "POST", "rest/file/v1/externalFileHandle", { externalURL });
      await make("FileEntity", name, project, { dataFileHandleId: handle.id });
    }
    const page = await open("participant", "Gauges");
    await follow(page, "Station 29");
    await page.getByText("This folder is empty.").waitFor();
    await follow(page, "Gauges");
    await button(page, "Next").press("Enter");
    await page.getByText("21 to 22 of 22").waitFor();
    assert.equal(await page.locator(":focus").textContent(), "Previous");
    await follow(page, "A link");
    assert.equal(await part(page, "Access").getByRole("link").getAttribute("href"), addresses["A link"]);
    await page.getByText("No schema governs this file.").waitFor();
    await inspect(page, "files-link");
    const share = await open("participant", "A share");
    assert.equal(await part(share, "Access").locator("code").textContent(), addresses["A share"]);
    await (await open("scorer", "Gauges")).getByRole("alert").waitFor();
  },
});
