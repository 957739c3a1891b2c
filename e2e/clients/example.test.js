import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { assertFitsWidth, desktop, newPage, phone, screenshot } from "./support/browser.js";
import { documented, inRepo, project, run } from "./support/project.js";
import { authorization, post, startServer, token } from "./support/server.js";

const root = inRepo("examples/my-billing");
const vite = await import(createRequire(`${root}/`).resolve("vite"));
const outDir = project().path("dist");

// The build begins with the type check.
run("npm", ["run", "build", "--", "--outDir", outDir], { cwd: root, env: { ...process.env, VITE_TOKEN: token, npm_config_update_notifier: "false" } });

const writable = { MUTATIONS: "true" };

/** Makes a pattern for exactly this text, in which DAY stands for any day and \s for any kind of space. */
const withDays = (text) => new RegExp(`^${text.replace(/[$.?()]/g, "\\$&").replaceAll("DAY", "\\w{3} \\d+, \\d{4}")}$`);
const nextCharge = withDays("Next charge $172.04 on DAY.");

/** Serves the built app through its own proxy settings, and opens it. */
async function openApp(t, { viewport, prepare, ...server } = {}) {
  const origin = await startServer(server);
  process.env.BILLINGGRAPH_URL = origin;
  const { page, problems } = await newPage(t, { viewport });
  page.setDefaultTimeout(15_000);
  const site = await vite.preview({ root, logLevel: "silent", build: { outDir }, preview: { host: "127.0.0.1", port: 0 } });
  t.after(() => site.close());
  await prepare?.(page);
  await page.goto(site.resolvedUrls.local[0]);
  const [commitments, invoices, subscriptions] = ["Commitments", "Invoices", "Subscriptions"].map((name) => page.getByRole("region", { name }));
  return {
    origin, page, problems, commitments, invoices, subscriptions,
    bars: page.getByRole("group", { name: "Spend by period" }).getByRole("button"),
    invoiceRows: invoices.getByRole("listitem"),
    subscriptionRows: subscriptions.getByRole("listitem"),
    subscription: (name) => subscriptions.getByRole("listitem", { name, exact: true }),
  };
}

const click = (within, name) => within.getByRole("button", { name, exact: true }).click();
const expand = (row) => row.getByRole("button", { expanded: false }).first().click();
const actions = (row) => row.getByRole("button", { name: /^(Cancel|Resume)$/ }).allTextContents();

/** Waits for a subscription to say this. It has to wait, because amounts are deferred. */
async function assertSays(row, sentence) {
  const status = row.getByRole("status");
  await status.filter({ hasText: withDays(sentence) }).waitFor().catch(() => {}); // the assertion shows what it says instead
  assert.match(await status.textContent(), withDays(sentence));
}

/** Presses Cancel or Resume, and checks the question that follows. */
async function assertAsks(row, button, question) {
  await click(row, button);
  assert.match(await row.getByRole("alertdialog").locator("span").textContent(), withDays(question));
}

/** Sends one of the app's operations to `handle`, and lets the others through. */
function intercept(page, operationName, handle) {
  return page.route("**/graphql", (route) => (route.request().postDataJSON().operationName === operationName ? handle(route) : route.fallback()));
}

/** Returns a `prepare` that overwrites fields of subscriptions, by product name, to make states that the demo lacks. */
const withFields = (fieldsByProduct) => (page) =>
  intercept(page, "Subscriptions", async (route) => {
    const response = await route.fetch({ headers: { ...route.request().headers(), accept: "application/json" } });
    const json = await response.json();
    for (const node of json.data.subscriptions.nodes) overwrite(node, fieldsByProduct[node.price.product.name] ?? {});
    await route.fulfill({ json });
  });

function overwrite(target, fields) {
  for (const [name, value] of Object.entries(fields)) {
    if (value && typeof value === "object" && target[name]) overwrite(target[name], value);
    else target[name] = value;
  }
}

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`the chart and more periods, at ${name} width`, async (t) => {
    const { page, problems, commitments, subscription, bars } = await openApp(t, { viewport, settings: writable });
    await bars.nth(4).click();
    assert.equal(await bars.count(), 12);
    assert.match(await bars.nth(4).getAttribute("aria-label"), /^\w+ 1, \d+: \$14,208\.96 of \$12,000\.00$/);
    assert.deepEqual(await commitments.locator("dl div").allTextContents(), ["Spent$14,208.96", "Committed$12,000.00", "Over by$2,208.96"]);
    const heights = await bars.nth(4).locator("rect").evaluateAll((rects) => rects.map((rect) => rect.getAttribute("height")));
    assert.deepEqual(heights, ["0", "965", "150"], "left, spent and over, in thousandths of the tallest bar");

    const dispatch = subscription("Dispatch Console");
    await assertSays(dispatch, "Next charge $172.04 on DAY.");
    await expand(dispatch);
    await dispatch.getByText("6 of 26").waitFor();
    await screenshot(page, `my-billing-periods-${name}`);
    const more = dispatch.getByRole("button", { name: "More periods" });
    for (const count of [12, 18, 24, 26]) {
      await more.click();
      await dispatch.getByText(`${count} of 26`).waitFor();
    }
    assert.equal(new Set(await dispatch.locator("tbody tr").allTextContents()).size, 26);
    assert.equal(await more.count(), 0);

    await commitments.getByRole("combobox").selectOption({ label: "Frankfurt data transfer cap" });
    await commitments.getByText("€9,000.00").first().waitFor();
    await commitments.getByRole("combobox").selectOption({ label: "Prepaid support hours" });
    await bars.nth(1).click();
    assert.match(await commitments.locator("dl div").last().textContent(), /^Expired\$[1-9]/);
    await assertFitsWidth(page);
    assert.deepEqual(problems, []);
  });

  test(`invoices show their status, and a true-up its period, at ${name} width`, async (t) => {
    const { page, problems, commitments, invoiceRows, subscriptions, bars } = await openApp(t, { viewport, settings: writable });
    await invoiceRows.first().waitFor();
    assert.deepEqual(await invoiceRows.locator(".badge").allTextContents(), ["Open", "Overdue", "Settled", "Reversed", "Settled"]);
    const overdue = invoiceRows.nth(1);
    assert.match(await overdue.textContent(), /\$14,943\.\d\d.*\$7,471\.\d\d was due on \w+ 15, \d+\./);
    assert.equal(await overdue.getByRole("link", { name: "Pay now" }).getAttribute("href"), `https://pay.example.com/${await overdue.getAttribute("aria-label")}`);
    assert.equal(await invoiceRows.getByRole("link").count(), 2, "only the open and the overdue invoice can be paid");

    await bars.nth(7).click();
    const [spent, committed, trueUp] = await commitments.locator("dd").allTextContents();
    assert.equal(await commitments.locator("dt").last().textContent(), "True-up");
    const period = await commitments.getByText(withDays("DAY – DAY")).textContent();
    assert.match(period, /^\w+ 1, /, "a Date is not moved to the day before");
    await expand(invoiceRows.nth(4));
    const item = invoiceRows.nth(4).getByRole("row", { name: /^True-up/ });
    await item.waitFor();
    assert.deepEqual(await item.getByRole("cell").allInnerTexts(), [
      `True-up to the monthly minimum\nPlatform usage minimum, ${period}: you spent ${spent} of ${committed}.`,
      trueUp,
    ]);
    await subscriptions.getByText(nextCharge).waitFor();
    await assertFitsWidth(page);
    await page.mouse.move(0, 0); // so that the picture has no hover color
    await screenshot(page, `my-billing-${name}`);
    assert.deepEqual(problems, []);
  });

  test(`cancel and resume both ask first, at ${name} width`, async (t) => {
    const { page, problems, subscription } = await openApp(t, { viewport, settings: writable });
    const dispatch = subscription("Dispatch Console");
    const mutations = [];
    page.on("request", (request) => request.postData()?.includes("mutation") && mutations.push(request.postDataJSON().operationName));
    await dispatch.getByText(nextCharge).waitFor();

    await assertAsks(dispatch, "Cancel", "Cancel this subscription? It ends on DAY. It won’t renew.");
    await assertFitsWidth(page);
    await screenshot(page, `my-billing-asking-${name}`);
    for (const button of ["Go back", "Cancel", "Yes, cancel"]) await click(dispatch, button);
    await assertSays(dispatch, "Ends on DAY. It won’t renew.");

    await page.reload();
    await assertSays(dispatch, "Ends on DAY. It won’t renew.");
    assert.deepEqual(await actions(dispatch), ["Resume"]);
    await assertAsks(dispatch, "Resume", "Keep this subscription? It renews on DAY, and you will be charged then.");
    await click(dispatch, "Yes, resume");
    await dispatch.getByText(nextCharge).waitFor();
    assert.deepEqual(mutations, ["Cancel", "Resume"]);
    assert.deepEqual(problems, []);
  });
}

test("each of the demo's subscriptions says what happens next, and offers what is allowed", async (t) => {
  const { origin, subscription, subscriptionRows, problems } = await openApp(t, { settings: writable });
  const { data } = await post(origin, { query: "{ subscriptions { nodes { price { product { name } } currentPeriodEndAt restoreAt endedAt nextCharge { at } } } }" });
  const local = (at, options) => new Intl.DateTimeFormat("en-US", { timeZone: "America/Los_Angeles", dateStyle: "medium", ...options }).format(new Date(at));

  for (const [name, badge, buttons, sentence] of [
    ["Fleet Insurance Desk", "Past due", [], (s) => `$360.00 is past due. We will try again on ${local(s.nextCharge.at, { timeStyle: "short" })}.`],
    ["Seasonal Routing", "Paused", ["Cancel"], (s) => `Paused. It restarts on ${local(s.restoreAt)}, and you will be charged then.`],
    ["Cold Chain Alerts", "Pause scheduled", ["Resume", "Cancel"], (s) => `Pauses on ${local(s.currentPeriodEndAt)}. It restarts on ${local(s.restoreAt)}, and you will be charged then.`],
    ["Driver App Pro", "Changing plan", ["Cancel"], (s) => `Changes on ${local(s.currentPeriodEndAt)} to Driver App Basic ($9.00 each per month) and a quantity of 2. Next charge $18.00 on ${local(s.nextCharge.at)}.`],
    ["Yard Management", "Active", ["Cancel"], (s) => `Next payment $120.00 on ${local(s.nextCharge.at)}. Nothing is charged: you pay it yourself.`],
    ["Document Archive", "Ended", [], (s) => `Ended on ${local(s.endedAt)}.`],
  ]) {
    const expected = sentence(data.subscriptions.nodes.find((node) => node.price.product.name === name));
    // Node and Chromium can differ on which kind of space comes before "AM".
    await assertSays(subscription(name), expected.replace(/\s(?=[AP]M)/, "\\s"));
    assert.equal(await subscription(name).locator(".badge").textContent(), badge);
    assert.deepEqual(await actions(subscription(name)), buttons, name);
  }
  assert.equal(await subscriptionRows.first().getAttribute("aria-label"), "Fleet Insurance Desk", "past due comes first");
  const fixCard = subscription("Fleet Insurance Desk").getByRole("link", { name: "Update your card" });
  assert.match(await fixCard.getAttribute("href"), /^https:\/\/shop\.example\.com\/portal_redirect\/subscriptions\//);
  await subscription("Driver App Pro").getByText("Bank account 6789").waitFor();
  await subscription("Yard Management").getByText("Bank transfer: Pay to account 0012 3456, with your order number as the reference.").waitFor();
  assert.deepEqual(problems, []);
});

test("states that the demo lacks have true sentences too", async (t) => {
  // 02:00 UTC is the evening before in Los Angeles.
  const currentPeriodEndAt = "2031-03-01T02:00:00Z";
  const html = '<b>IBAN</b> <img src="x" onerror="document.title = 1">';
  const prepare = withFields({
    "Fleet Insurance Desk": { cancelAtPeriodEnd: true, currentPeriodEndAt, nextCharge: { at: "2031-02-01T02:00:00Z" } },
    "Dispatch Console": { status: "UNPAID", nextCharge: { at: null } },
    "Lane Rate Report": { cancelAtPeriodEnd: true, currentPeriodEndAt, nextCharge: null, canCancel: { allowed: false, refusal: "TOO_EARLY", allowedFrom: "2031-03-01" } },
    "Driver App Pro": { pendingChange: { price: null } },
    "Yard Management": { status: "PAST_DUE", manualPayment: { instructions: html } },
  });
  const { subscription } = await openApp(t, { settings: writable, prepare });
  await assertSays(subscription("Fleet Insurance Desk"), "$360.00 is past due. We will try again on Jan 31, 2031, 6:00\\sPM. Ends on Feb 28, 2031. The payment is still owed.");
  await subscription("Fleet Insurance Desk").getByRole("link", { name: "Update your card" }).waitFor();
  await assertSays(subscription("Dispatch Console"), "$172.04 is past due. No retry is planned.");
  await assertAsks(subscription("Dispatch Console"), "Cancel", "Cancel this subscription? It ends on DAY. It won’t renew. The past-due payment is still owed. It may still be charged.");
  await assertSays(subscription("Lane Rate Report"), "Ends on Feb 28, 2031. It won’t renew.");
  await subscription("Lane Rate Report").getByText("You can cancel from Mar 1, 2031.").waitFor();
  await assertSays(subscription("Driver App Pro"), "Changes on DAY to a quantity of 2. Next charge $18.00 on DAY.");
  await assertSays(subscription("Yard Management"), "$120.00 is past due. Nothing is charged: you pay it yourself.");
  await subscription("Yard Management").getByText(`Bank transfer: ${html}`).waitFor();
  assert.equal(await subscription("Yard Management").locator("b, img, a").count(), 0);
});

test("canceling a paused subscription, or one with a scheduled pause, ends it for good", async (t) => {
  const { page, subscription } = await openApp(t, { settings: writable });
  const [paused, scheduled] = ["Seasonal Routing", "Cold Chain Alerts"].map(subscription);
  await assertAsks(paused, "Cancel", "Cancel this subscription? It ends now. It won’t restart on DAY.");
  await click(paused, "Yes, cancel");
  await assertSays(paused, "Ended on DAY.");
  await assertAsks(scheduled, "Cancel", "Cancel this subscription? It ends on DAY. It won’t restart on DAY.");
  await click(scheduled, "Yes, cancel");
  await assertSays(scheduled, "Ends on DAY. It won’t renew.");

  await page.reload();
  await assertSays(paused, "Ended on DAY.");
  await assertSays(scheduled, "Ends on DAY. It won’t renew.");
  assert.deepEqual([await actions(paused), await actions(scheduled)], [[], ["Resume"]]);
});

test("resume calls off a scheduled pause", async (t) => {
  const scheduled = (await openApp(t, { settings: writable })).subscription("Cold Chain Alerts");
  await assertAsks(scheduled, "Resume", "Call off the pause? It renews on DAY, and you will be charged then.");
  await click(scheduled, "Yes, resume");
  await assertSays(scheduled, "Next charge $35.00 on DAY.");
});

test("one request shows each subscription's card, receipts and amounts due", async (t) => {
  const operations = [];
  const prepare = (page) => page.on("request", (request) => request.postData() && operations.push(request.postDataJSON().operationName));
  const { subscription, invoiceRows } = await openApp(t, { prepare });
  const [dispatch, reports] = ["Dispatch Console", "Lane Rate Report"].map(subscription);
  await dispatch.getByText("Visa 4242").waitFor();
  await expand(dispatch);
  assert.match(await dispatch.getByRole("link").first().getAttribute("href"), /^https:\/\/shop\.example\.com\/statements\/orders\//);
  assert.equal(await dispatch.getByRole("link", { name: /^Receipt \d+$/ }).count(), 5);
  await dispatch.getByRole("cell", { name: "Payment failed" }).waitFor();

  await reports.getByText("Mastercard 4444").waitFor();
  await assertSays(reports, "Next charge $29.00 on DAY.");
  await expand(reports);
  assert.equal(await reports.getByRole("cell").nth(2).textContent(), "$9.00", "a total of 29.00, less a proration of 20.00");
  await invoiceRows.first().waitFor();
  assert.deepEqual(operations.sort(), ["Accounts", "Commitments", "Invoices", "Subscriptions"]);
});

test("an order that is not paid shows its status, though it has a receipt page", async (t) => {
  const periods = { edges: [{ node: { checkout: { receipt: { status: "PROCESSING" } } } }] };
  const reports = (await openApp(t, { prepare: withFields({ "Lane Rate Report": { periods } }) })).subscription("Lane Rate Report");
  await expand(reports);
  assert.equal(await reports.getByRole("cell").nth(1).textContent(), "Processing");
  assert.equal(await reports.getByRole("link").count(), 5);
});

test("older invoices, and the items of a long one, load page by page", async (t) => {
  const { origin, invoices, invoiceRows, problems } = await openApp(t);
  const { data } = await post(origin, { query: '{ invoices(accountNumber: "A-1001", first: 10) { nodes { number items(first: 1) { totalCount } } } }' });
  await click(invoices, "More invoices");
  await invoiceRows.nth(9).waitFor();
  assert.deepEqual(await invoiceRows.locator(".toggle").allTextContents(), data.invoices.nodes.map(({ number }) => number));

  const long = invoiceRows.nth(data.invoices.nodes.findIndex(({ items }) => items.totalCount === 100));
  await expand(long);
  for (const count of [40, 60, 80, 100]) {
    await click(long, "More items");
    await long.locator("tbody tr").nth(count - 1).waitFor();
  }
  assert.equal(new Set(await long.locator("tbody tr").allTextContents()).size, 100);
  assert.equal(await long.getByRole("row").last().textContent(), "Tax$392.00");
  assert.deepEqual(problems, []);
});

test("an invoice's PDF downloads whole, and a failure says why", async (t) => {
  const { origin, page, invoiceRows } = await openApp(t);
  const row = invoiceRows.first();
  const button = row.getByRole("button", { name: /^Download / });
  for (const [fail, message] of [
    [(route) => route.fulfill({ status: 404 }), "This invoice has no PDF yet."],
    [(route) => route.fulfill({ status: 502 }), "We can’t download this PDF right now."],
    [(route) => route.fulfill({ status: 401 }), "Sign in again to download this PDF."],
    [(route) => route.abort(), "We can’t download this PDF right now."],
  ]) {
    await page.route("**/invoices/*/pdf", fail, { times: 1 });
    await button.click();
    await row.getByRole("alert").getByText(message).waitFor();
  }

  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  const { data } = await post(origin, { query: '{ invoices(accountNumber: "A-1001", first: 1) { nodes { number pdfPath } } }' });
  const [{ number, pdfPath }] = data.invoices.nodes;
  const saved = readFileSync(await download.path());
  assert.equal(download.suggestedFilename(), `${number}.pdf`);
  assert.match(saved.toString("latin1"), new RegExp(`^%PDF-.*INVOICE ${number}.*%%EOF\\n$`, "s"));
  assert.deepEqual(saved, Buffer.from(await (await fetch(origin + pdfPath, { headers: { authorization } })).arrayBuffer()));
  assert.equal(await row.getByRole("alert").count(), 0);
});

test("an error in invoices leaves the rest of the page, and can be tried again", async (t) => {
  const json = { data: { invoices: null }, errors: [{ message: "Zuora is unavailable", path: ["invoices"] }] };
  const prepare = (page) => intercept(page, "Invoices", (route) => route.fulfill({ json }));
  const { page, invoices, invoiceRows, subscriptions, bars } = await openApp(t, { prepare });
  await invoices.getByRole("alert").getByText("We can’t load your invoices right now.").waitFor();
  await Promise.all([bars.nth(11).waitFor(), subscriptions.getByText(nextCharge).waitFor()]);
  assert.equal(await page.getByRole("alert").count(), 1);
  assert.deepEqual(await invoices.getByRole("button").allTextContents(), ["Try again"]);

  await page.unrouteAll();
  await click(invoices, "Try again");
  await invoiceRows.nth(4).waitFor();
  assert.equal(await page.getByRole("alert").count(), 0);
});

test("each of the app's cache settings is the one in docs/clients.md", async () => {
  const { createCache } = await project({ "cache.js": documented("new InMemoryCache") }).import("cache.js");
  const { module } = await vite.runnerImport(`${root}/src/cache.ts`, { root });
  // One line for each setting, such as `Account.keyFields ["number"]`. A paged field's line has its key arguments.
  const settings = (typePolicies) =>
    Object.entries(typePolicies).flatMap(([type, { fields, ...policy }]) =>
      Object.entries({ ...policy, ...fields }).map(([name, value]) => `${type}.${name} ${JSON.stringify(value)}`));
  const recipe = settings(createCache().config.typePolicies);
  assert.deepEqual(settings(module.typePolicies).filter((setting) => !recipe.includes(setting)), []);
});

test("a subscription that cannot be canceled says why", async (t) => {
  // The demo's other customer has a yearly subscription and a payment plan.
  const auth = { AUTH_JWT_SECRET: "the secret of the other customer's token" };
  const args = ["token", "--customer", "9e84d7b0-25ac-4f63-b1d8-07f3e6a42002"];
  const other = `Bearer ${execFileSync(process.env.BILLINGGRAPH, args, { env: auth, encoding: "utf8" }).trim()}`;
  const signIn = (route) => route.continue({ headers: { ...route.request().headers(), authorization: other } });
  const { subscription } = await openApp(t, { settings: { ...auth, ...writable }, prepare: (page) => page.route("**/graphql", signIn) });
  for (const [name, reason] of Object.entries({
    "Customs Filing": withDays("You can cancel from DAY."),
    "Onboarding Package": "It can’t be canceled until every installment is paid.",
  })) {
    await subscription(name).getByText(reason).waitFor();
    assert.deepEqual(await actions(subscription(name)), []);
  }
});

test("with mutations off, the page says so and offers no button", async (t) => {
  const { subscriptions, subscription } = await openApp(t);
  await subscription("Dispatch Console").getByText("You can’t change this subscription here.").waitFor();
  assert.deepEqual(await actions(subscriptions), []);
});

test("a cancel that fails says so, and can be tried again", async (t) => {
  const { page, subscription } = await openApp(t, { settings: writable });
  const dispatch = subscription("Dispatch Console");
  async function cancel() {
    for (const button of ["Cancel", "Yes, cancel"]) await click(dispatch, button);
  }
  await dispatch.getByText(nextCharge).waitFor();
  await intercept(page, "Cancel", (route) => route.abort());
  await cancel();
  await dispatch.getByRole("alert").getByText("We couldn’t confirm that change.").waitFor();
  await page.unrouteAll();
  await cancel();
  await assertSays(dispatch, "Ends on DAY. It won’t renew.");
  assert.equal(await dispatch.getByRole("alert").count(), 0);
});

for (const [down, failed, working] of [["zuora", ["commitments", "invoices"], ["subscriptionRows"]], ["surecart", ["subscriptions"], ["bars", "invoiceRows"]]]) {
  test(`with ${down} down, the other vendor's data shows beside a notice`, async (t) => {
    const app = await openApp(t, { down });
    for (const section of failed) await app[section].getByRole("alert").getByText(`We can’t load your ${section} right now.`).waitFor();
    for (const rows of working) await app[rows].nth(4).waitFor();
    assert.equal(await app.page.getByRole("alert").count(), failed.length);
    assert.deepEqual(app.problems, []);
    await screenshot(app.page, `my-billing-${down}-down`);
  });
}

test("a next page that fails keeps the rows, and can be tried again", async (t) => {
  const { page, invoices, subscription } = await openApp(t);
  const dispatch = subscription("Dispatch Console");
  await expand(dispatch);
  for (const [list, what, operation, rows, pageSize] of [[dispatch, "periods", "MorePeriods", "tbody tr", 6], [invoices, "invoices", "Invoices", "li", 5]]) {
    await list.locator(rows).first().waitFor();
    await intercept(page, operation, (route) => route.abort());
    await click(list, `More ${what}`);
    await list.getByRole("alert").getByText(`We can’t load more ${what} right now.`).waitFor();
    assert.equal(await list.locator(rows).count(), pageSize);
    await page.unrouteAll();
    await click(list, "Try again");
    await list.locator(rows).nth(2 * pageSize - 1).waitFor();
  }
});

test("an amount that no float can hold keeps every digit", async (t) => {
  const enlarge = async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replaceAll('"12000.00"', '"9007199254740993.015"') });
  };
  const { commitments } = await openApp(t, { prepare: (page) => intercept(page, "Commitments", enlarge) });
  await commitments.getByText("$9,007,199,254,740,993.015").waitFor();
});

test("a token that the server refuses asks for a new sign-in", async (t) => {
  const { commitments } = await openApp(t, { settings: { AUTH_JWT_SECRET: "not the secret that signed the token" } });
  await commitments.getByText("Sign in again to see your commitments.").waitFor();
});
