import assert from "node:assert/strict";
import { join } from "node:path";
import { after } from "node:test";
import { chromium } from "playwright-core";

export const desktop = { width: 1200, height: 580 };
export const phone = { width: 320, height: 740 };

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
});
after(() => browser.close());

/**
 * Opens an empty page for the length of a test. A request that is not for loopback goes to
 * `elsewhere`, which aborts it by default. `problems` collects uncaught and logged errors.
 */
export async function newPage(t, { viewport = desktop, elsewhere = (route) => route.abort() } = {}) {
  // West of UTC, where a date that is read as local time shows as the day before.
  const context = await browser.newContext({ viewport, locale: "en-US", timezoneId: "America/Los_Angeles" });
  await context.route((url) => url.hostname !== "127.0.0.1", elsewhere);
  const page = await context.newPage();
  t.after(async () => {
    // A test may end while the page still loads. A route handler that the closing cuts off would fail the whole file.
    for (const routed of [page, context]) await routed.unrouteAll({ behavior: "ignoreErrors" });
    await context.close();
  });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  return { page, problems };
}

export async function assertFitsWidth(page) {
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), page.viewportSize().width);
}

/** Saves a picture if SCREENSHOTS names a folder. */
export async function screenshot(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}
