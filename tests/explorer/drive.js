// Drives the explorer in headless Chromium: node drive.js race|large|text PAGE [TEXT]
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [scenario, file, text] = process.argv.slice(2);
const executablePath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
assert(executablePath, "chromium is not on the PATH");
const args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
const browser = await chromium.launch({ executablePath, args });
const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
const complaints = [];
page.on("console", (message) => ["error", "warning"].includes(message.type()) && complaints.push(message.text()));
page.on("pageerror", (error) => complaints.push(error.message));
page.on("request", (request) => request.isNavigationRequest() || request.url().startsWith("data:") || complaints.push(request.url()));

const details = () => page.textContent("#details");
const press = async (...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};
const picture = async () => {
  await page.waitForTimeout(700);
  return page.locator("#graph").evaluate((canvas) => canvas.toDataURL());
};
async function changesThePicture(action) {
  const before = await picture();
  await action();
  assert(before !== (await picture()), `${action} changed nothing`);
}

const scenarios = {
  async race() {
    assert.match(await details(), /Summary/);
    await press("ArrowDown");
    assert.match(await details(), /State 0.*Steps from here/s);
    await press("ArrowRight", "ArrowDown");
    assert.match(await details(), /State 2/);
    await press("ArrowUp");
    assert.match(await details(), /State 0/);
    await page.click("#details .step");
    assert.match(await details(), /State 1/);

    // `c` puts the selected state in the middle, where a click must find it again.
    await press("c");
    await picture();
    await press("Escape");
    assert.match(await details(), /Summary/);
    await page.click("#graph");
    assert.match(await details(), /State 1/);

    await press("Home");
    await page.click("#answers .chip >> text=2");
    assert.match(await page.textContent("#answers"), /path shown has \d+ steps/);
    await press("End");
    assert.match(await details(), /⇒ 2/);

    await press("/");
    await page.keyboard.type("set(2)");
    await press("Enter");
    assert.match(await page.textContent("#found"), /1 of \d+ found/);
    assert.match(await details(), /set\(2\)/);
    await press("Escape");

    await changesThePicture(() => press("t"));
    await changesThePicture(() => page.click("#zoom-in"));
    await changesThePicture(async () => {
      await page.mouse.move(300, 300);
      await page.mouse.down();
      await page.mouse.move(420, 380, { steps: 4 });
      await page.mouse.up();
    });
    await changesThePicture(() => page.click("#nearby"));
  },
  async large() {
    assert.equal(await page.getAttribute("#folded", "aria-pressed"), "true");
    await press("a", "End");
    assert.match(await details(), /⇒/);
    await changesThePicture(() => page.click("#all"));
    await page.fill("#search", "#9999");
    await press("Enter");
    assert.match(await details(), /State 9999/);
  },
  async text() {
    await press("ArrowDown");
    assert((await details()).includes(text), await details());
  },
};

try {
  await page.goto(pathToFileURL(file).href);
  await scenarios[scenario]();
  assert.deepEqual(complaints, []);
} finally {
  await browser.close();
}
