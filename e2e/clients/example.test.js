import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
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

const writable = { MUTATIONS: "true" };
const nextCharge = /^Next charge \$172\.04 on \w+ \d+, \d+$/;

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
    const { page, problems, commitments, subscriptions, bars, rows } = await openApp(t, { viewport, settings: writable });
    await subscriptions.getByText(nextCharge).waitFor();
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

  test(`cancel asks first, and resume takes it back, at ${name} width`, async (t) => {
    const { page, problems, subscriptions } = await openApp(t, { viewport, settings: writable });
    const click = (name) => subscriptions.getByRole("button", { name, exact: true }).click();
    const mutations = [];
    page.on("request", (request) => request.postData()?.includes("mutation") && mutations.push(request.postDataJSON().operationName));
    await subscriptions.getByText(nextCharge).waitFor();

    await click("Cancel");
    await subscriptions.getByRole("alertdialog", { name: /^Cancel this subscription\?/ }).waitFor();
    await assertFitsWidth(page);
    await screenshot(page, `my-billing-asking-${name}`);
    await click("Keep it");
    await click("Cancel");
    await click("Yes, cancel");
    await subscriptions.getByText(/^Ends on /).waitFor();

    await page.reload();
    await subscriptions.getByText(/^Ends on /).waitFor();
    await screenshot(page, `my-billing-canceled-${name}`);
    await click("Resume");
    await subscriptions.getByText(nextCharge).waitFor();
    assert.deepEqual(mutations, ["Cancel", "Resume"]);
    assert.deepEqual(problems, []);
  });
}

test("one request shows each subscription's card, receipts and amounts due", async (t) => {
  const operations = [];
  const prepare = (page) => page.on("request", (request) => request.postData() && operations.push(request.postDataJSON().operationName));
  const { subscriptions, rows } = await openApp(t, { prepare });
  await subscriptions.getByText("Visa 4242").waitFor();
  assert.match(await rows.first().getByRole("link").getAttribute("href"), /^https:\/\/shop\.example\.com\/statements\/orders\//);
  assert.equal(await rows.getByRole("link").count(), 5, "the period whose payment failed has no receipt");

  await subscriptions.getByRole("combobox").selectOption({ label: "Lane Rate Report" });
  await subscriptions.getByText("Mastercard 4444").waitFor();
  await subscriptions.getByText(/^Next charge \$29\.00 on /).waitFor();
  assert.equal(await rows.first().getByRole("cell").last().textContent(), "$9.00", "a total of 29.00, less a proration of 20.00");
  assert.deepEqual(operations.sort(), ["Commitments", "Subscriptions"]);
});

test("a subscription that cannot be canceled says why", async (t) => {
  // The demo's other customer has a yearly subscription, a payment plan and a pause.
  const auth = { AUTH_JWT_SECRET: "the secret of the other customer's token" };
  const args = ["token", "--customer", "9e84d7b0-25ac-4f63-b1d8-07f3e6a42002"];
  const authorization = `Bearer ${execFileSync(process.env.BILLINGGRAPH, args, { env: auth, encoding: "utf8" }).trim()}`;
  const signIn = (route) => route.continue({ headers: { ...route.request().headers(), authorization } });
  const { subscriptions } = await openApp(t, { settings: { ...auth, ...writable }, prepare: (page) => page.route("**/graphql", signIn) });
  for (const [label, reason] of Object.entries({
    "Customs Filing": /^You can cancel from \w+ \d+, \d+\.$/,
    "Onboarding Package": "It can’t be canceled until every installment is paid.",
    "Document Archive": "It is not running, so it can’t be changed.",
  })) {
    await subscriptions.getByRole("combobox").selectOption({ label });
    await subscriptions.getByText(reason).waitFor();
    assert.equal(await subscriptions.getByRole("button", { name: /Cancel|Resume/ }).count(), 0);
  }
  await subscriptions.getByText(/^Paused until /).waitFor();
});

test("with mutations off, the page says so and offers no button", async (t) => {
  const { subscriptions } = await openApp(t);
  await subscriptions.getByText("You can’t change this subscription here.").waitFor();
  assert.equal(await subscriptions.getByRole("button", { name: "Cancel" }).count(), 0);
});

test("a cancel that fails says so, and can be tried again", async (t) => {
  const { page, subscriptions, bars } = await openApp(t, { settings: writable });
  await Promise.all([bars.first().waitFor(), subscriptions.getByText(nextCharge).waitFor()]);
  async function cancel() {
    for (const name of ["Cancel", "Yes, cancel"]) await subscriptions.getByRole("button", { name, exact: true }).click();
  }
  await page.route("**/graphql", (route) => route.abort(), { times: 1 });
  await cancel();
  await subscriptions.getByRole("alert").getByText("We couldn’t confirm that change.").waitFor();
  await cancel();
  await subscriptions.getByText(/^Ends on /).waitFor();
  assert.equal(await subscriptions.getByRole("alert").count(), 0);
});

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
