import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { assertFitsWidth, desktop, newPage, phone, screenshot } from "./support/browser.js";
import { inRepo, project, run } from "./support/project.js";
import { startServer, token } from "./support/server.js";

const root = inRepo("examples/my-billing");
const vite = await import(createRequire(`${root}/`).resolve("vite"));
const outDir = project().path("dist");

// The build begins with the type check.
run("npm", ["run", "build", "--", "--outDir", outDir], { cwd: root, env: { ...process.env, VITE_TOKEN: token, npm_config_update_notifier: "false" } });

/** Serves the built app through its own proxy settings, and opens it. */
async function openApp(t, { viewport, prepare, ...server } = {}) {
  process.env.BILLINGGRAPH_URL = await startServer(server);
  const { page, problems } = await newPage(t, { viewport });
  const site = await vite.preview({ root, logLevel: "silent", build: { outDir }, preview: { host: "127.0.0.1", port: 0 } });
  t.after(() => site.close());
  await prepare?.(page);
  await page.goto(site.resolvedUrls.local[0]);
  const [commitments, subscriptions] = ["Commitments", "Subscriptions"].map((name) => page.getByRole("region", { name }));
  const bars = page.getByRole("group", { name: "Spend by period" }).getByRole("button");
  return { page, problems, commitments, subscriptions, bars, rows: subscriptions.locator("tbody tr") };
}

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`the chart and "load more" at ${name} width`, async (t) => {
    const { page, problems, commitments, subscriptions, bars, rows } = await openApp(t, { viewport });
    await subscriptions.getByText("6 of 26").waitFor();
    await bars.nth(4).click();
    assert.equal(await bars.count(), 12);
    assert.match(await bars.nth(4).getAttribute("aria-label"), /^\w+ 1, \d+: \$14,208\.96 of \$12,000\.00$/);
    assert.deepEqual(await commitments.locator("dl div").allTextContents(), ["Spent$14,208.96", "Committed$12,000.00", "Over by$2,208.96"]);
    const heights = await bars.nth(4).locator("rect").evaluateAll((rects) => rects.map((rect) => rect.getAttribute("height")));
    assert.deepEqual(heights, ["0", "965", "150"], "left, spent and over, in thousandths of the tallest bar");
    await screenshot(page, `my-billing-${name}`);

    const more = subscriptions.getByRole("button", { name: "Load more" });
    for (const count of [12, 18, 24, 26]) {
      await more.click();
      await subscriptions.getByText(`${count} of 26`).waitFor();
    }
    assert.equal(new Set(await rows.allTextContents()).size, 26);
    assert.equal(await more.count(), 0);

    await subscriptions.getByRole("combobox").selectOption({ label: "Lane Rate Report" });
    await subscriptions.getByText("6 of 130").waitFor();
    await commitments.getByRole("combobox").selectOption({ label: "Frankfurt data transfer cap" });
    await commitments.getByText("€9,000.00").first().waitFor();
    await assertFitsWidth(page);
    assert.deepEqual(problems, []);
  });
}

for (const [down, failed, working] of [["zuora", "commitments", "rows"], ["surecart", "subscriptions", "bars"]]) {
  test(`with ${down} down, the other vendor's data shows beside a notice`, async (t) => {
    const app = await openApp(t, { down });
    await app[failed].getByRole("alert").getByText(`We can’t load your ${failed} right now.`).waitFor();
    await app[working].nth(5).waitFor();
    assert.equal(await app.page.getByRole("alert").count(), 1);
    assert.deepEqual(app.problems, []);
    await screenshot(app.page, `my-billing-${down}-down`);
  });
}

test('a "load more" that fails keeps the rows, and can be tried again', async (t) => {
  const { page, subscriptions, bars, rows } = await openApp(t);
  await Promise.all([bars.first().waitFor(), rows.first().waitFor()]);
  await page.route("**/graphql", (route) => route.abort(), { times: 1 });
  await subscriptions.getByRole("button", { name: "Load more" }).click();
  await subscriptions.getByRole("alert").waitFor();
  assert.equal(await rows.count(), 6);
  await subscriptions.getByRole("button", { name: "Try again" }).click();
  await subscriptions.getByText("12 of 26").waitFor();
});

test("an amount that no float can hold keeps every digit", async (t) => {
  const enlarge = async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replaceAll('"12000.00"', '"9007199254740993.015"') });
  };
  const { commitments } = await openApp(t, { prepare: (page) => page.route("**/graphql", enlarge) });
  await commitments.getByText("$9,007,199,254,740,993.015").waitFor();
});

test("a token that the server refuses asks for a new sign-in", async (t) => {
  const { commitments } = await openApp(t, { settings: { AUTH_JWT_SECRET: "not the secret that signed the token" } });
  await commitments.getByText("Sign in again to see your commitments.").waitFor();
});
