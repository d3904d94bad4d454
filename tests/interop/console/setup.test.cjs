const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const { call, inspect, run, settled, visit } = require("./harness.cjs");

const HOSTILE = "<img src=x onerror=alert(1)>";
const button = (page, name) => page.getByRole("button", { name, exact: true });
const input = (page, label) => page.getByLabel(label, { exact: true });
const results = (name) => call("admin", "GET", `odata/Results?$filter=Assessment/Name eq '${name}'`);

async function check(page) {
  await button(page, "Check the sheet").click();
  await settled(page);
}

async function attach(page, rubric, question) {
  const entry = page.locator("details", { has: page.locator("summary", { hasText: rubric }) });
  await entry.locator("summary").press("Enter");
  await entry.getByLabel("Find a question").fill(question.toUpperCase());
  await settled(page);
  await entry.getByLabel("Attach to").selectOption({ index: 1 });
  await button(entry, "Attach").click();
  return entry;
}

run({
  async "a rubric is written from the keyboard, and attached to a question"() {
    const question = await call("admin", "POST", "odata/Questions", { Description: "Newton's tides", MaxScore: 1 });
    const page = await visit("admin", "#/setup");
    await input(page, "Rubric name").focus();
    const keys = `${HOSTILE}\tBe fair.\t \tCause\t2\tNames the moon.\t\nSpare\t9\t\t\t\nTiming\t3`;
    for (const key of keys) await page.keyboard.press(key === "\t" ? "Tab" : key);
    await button(page, "Remove dimension 2").press("Enter");
    assert.equal(await input(page, "Total").textContent(), "Out of 5");
    await inspect(page, "setup");
    await button(page, "Save the rubric").press("Enter");
    await page.getByText("Saved “").waitFor();
    assert.equal(await input(page, "Rubric").locator("option", { hasText: HOSTILE }).count(), 1);

    const entry = await attach(page, HOSTILE, "Newton's");
    await entry.getByText("The rubric is attached.").waitFor();
    assert.match(await entry.locator("dl").textContent(), /Hidden.*Newton's tides/);
    await inspect(page, "setup-attached");
    const stored = await call("admin", "GET", `odata/Questions(${question.ID})?$expand=Rubric($expand=Dimensions)`);
    const [{ Name, Instructions, ShowParticipant, Dimensions }] = stored.Rubric;
    assert.deepEqual([stored.MaxScore, Name, Instructions, ShowParticipant], [5, HOSTILE, "Be fair.", "0"]);
    assert.deepEqual(
      Dimensions.map((dimension) => `${dimension.Order} ${dimension.Name} ${dimension.MaxScore}`),
      ["1 Cause 2", "2 Timing 3"],
    );
  },

  async "a question that has been marked keeps its rubric"() {
    const entry = await attach(await visit("admin", "#/setup"), "Food chain", "Antibiotic resistance");
    await entry.getByRole("alert").waitFor();
    assert.equal((await call("admin", "GET", "odata/Questions(55480852159602)")).RubricID, 1102098584);
  },

  async "a sheet's faults lead to the flags that settle them, and only what was checked is loaded"() {
    const page = await visit("admin", "#/setup");
    const buffer = Buffer.from(`Name,Date,Score,${HOSTILE}\np1,01/02/2026,1,Ice.\np2,03/04/2026,2,Dew.\n`);
    await input(page, "Sheet").setInputFiles({ name: "water.csv", mimeType: "text/csv", buffer });
    await input(page, "Assessment").fill("Water & ice");
    await input(page, "Rubric").selectOption({ label: "Osmosis (4)" });
    await check(page);
    const faults = page.getByRole("alert").getByRole("listitem");
    assert.deepEqual(
      (await faults.allTextContents()).map((fault) => /line \d/.exec(fault)?.[0]),
      ["line 2", "line 3"],
    );
    await button(faults.first(), "Date order").press("Enter");
    await page.keyboard.type("Day");
    await inspect(page, "setup-faults");
    await check(page);
    assert.deepEqual(await page.getByRole("table", { name: "Columns" }).locator("td").allTextContents(), [
      ...["Name", "participant", "Date", "time finished"],
      ...["Score", "ignored", HOSTILE, "question"],
    ]);
    await inspect(page, "setup-checked");
    assert.deepEqual((await results("Water %26 ice")).value, []);

    await input(page, "Time zone").fill("Europe/Berlin");
    assert.equal(await button(page, "Load the sheet").count(), 0);
    await check(page);
    await button(page, "Load the sheet").click();
    await page.getByText("Added 1 assessment, 1 question, 2 results, 2 answers, 2 tasks.").waitFor();
    assert.deepEqual(
      (await results("Water %26 ice")).value.map(({ WhenFinished }) => WhenFinished),
      ["2026-01-31T23:00:00Z", "2026-04-02T22:00:00Z"],
    );
  },

  async "a file that is saved again must be chosen again"() {
    const folder = fs.mkdtempSync(`${os.tmpdir()}/sheet-`);
    try {
      const [page, file] = [await visit("admin", "#/setup"), `${folder}/dew.csv`];
      fs.writeFileSync(file, "Name,Why?\np1,Cold.\n");
      await input(page, "Sheet").setInputFiles(file);
      await check(page);
      await button(page.getByRole("alert"), "Assessment").waitFor();
      fs.appendFileSync(file, "p2,Damp.\n");
      fs.utimesSync(file, 1, 1);
      await check(page);
      await page.getByText("dew.csv has changed or moved.").waitFor();
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  },
});
