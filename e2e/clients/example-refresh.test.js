// What a refresh of the example app keeps, and what it must not bring back.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  assertNeverSaid, assertSays, cancel, comeBackToTab, expand, hold, invoice, largeCustomer, moments, openApp, paidUp, recover, settled, writable,
} from "./support/example.js";
import { changeVendors } from "./support/server.js";

test("a refresh keeps 100 rows, the open one, the scroll and the focus, even when a new row pushes them down", async (t) => {
  const { page, invoices, invoiceRows, subscriptions, subscriptionRows } = await openApp(t, { as: largeCustomer });
  for (const [card, what, rows, step, all] of [[subscriptions, "subscriptions", subscriptionRows, 20, 110], [invoices, "invoices", invoiceRows, 5, 100]]) {
    await card.getByRole("button", { name: `More ${what}` }).focus();
    for (let count = step; count < all; count += step) {
      await page.keyboard.press("Enter");
      await rows.nth(Math.min(count + step, all) - 1).waitFor();
    }
  }
  assert.equal(new Set(await subscriptionRows.locator(".toggle").allTextContents()).size, 110);
  assert.equal(await subscriptions.getByRole("button", { name: "More subscriptions" }).count(), 0);
  const last = invoices.getByRole("listitem", { name: await invoiceRows.nth(99).getAttribute("aria-label") });
  await expand(last);
  await settled(page);
  await Promise.all([page.waitForEvent("download"), last.getByRole("button", { name: /^Download / }).click()]);
  await last.getByText("Downloading…").waitFor({ state: "detached" });
  const view = () => page.evaluate(() => ({ focus: document.activeElement.ariaLabel, top: Math.round(document.activeElement.getBoundingClientRect().top) }));
  const [before, from] = [await view(), (await moments(page)).length - 1];

  await comeBackToTab(page);
  await settled(page);
  assert.deepEqual(await view(), before);

  await changeVendors({ invoices: [invoice("INV-NEW", [{ Amount: 100 }], { AccountNumber: "A-3003", Paid: 100, Date: new Date() })] });
  await comeBackToTab(page);
  await invoices.getByText("INV-NEW").waitFor();
  assert.equal((await view()).focus, before.focus);
  const [left, ...since] = await page.evaluate((from) => window.moments.slice(from), from);
  for (const statements of since) assert.deepEqual(left.filter((statement) => !statements.includes(statement)), []);
});

test("a resume in another window shows after an outage, and the old state is marked until then", async (t) => {
  const setToCancel = (CancelAtPeriodEnd) => changeVendors({ subscriptions: { dispatch: { CancelAtPeriodEnd } } });
  const settings = { CACHE_TTL: "1h", SURECART_WEBHOOK_SECRET: "a secret that no webhook is signed with" };
  const { page, subscriptions, subscription } = await openApp(t, { settings, prepare: () => setToCancel(true) });
  await assertSays(subscription("Dispatch Console"), "Ends on DAY. It won’t renew.");
  await settled(page);
  const from = (await moments(page)).length;
  await page.route("**/graphql", (route) => route.abort());
  await setToCancel(false);
  await comeBackToTab(page);
  await subscriptions.getByText("may be out of date").waitFor();
  await page.unrouteAll();
  await recover(page);
  await assertSays(subscription("Dispatch Console"), "Next charge $172.04 on DAY.");
  for (const statements of (await moments(page)).slice(from)) {
    const says = (pattern) => statements.some((statement) => pattern.test(statement));
    assert.ok(!says(/won’t renew/) || says(/^Subscriptions > (Updating…|We can’t update your subscriptions)/));
  }
});

test("a read that hangs says so, and neither delays nor undoes a later payment or cancel", async (t) => {
  let first;
  const { page, problems, attention, subscriptions, subscription } = await openApp(t, { settings: writable, prepare: async (page) => (first = await hold(page, "Subscriptions", { times: 1 })) });
  await first.arrived;
  await subscriptions.getByText("Loading…").waitFor();
  await attention.getByText(/^You owe at least /).waitFor();
  first.release();

  for (const [change, done, outdated] of [
    [() => changeVendors({ subscriptions: { "past due": paidUp } }).then(() => comeBackToTab(page)), "Fleet Insurance Desk", /\$360\.00 is past due/],
    [() => cancel(subscription("Dispatch Console")), "It won’t renew", /Next charge \$172\.04/],
  ]) {
    await settled(page);
    const old = await hold(page, "Subscriptions", { times: 1 });
    await comeBackToTab(page);
    const request = await old.arrived;
    await subscriptions.getByText("Updating…").waitFor();
    const dropped = page.waitForEvent("requestfailed", (failed) => failed === request);
    await change();
    await subscriptions.getByText(done).waitFor();
    const from = (await moments(page)).length - 1;
    await dropped;
    old.release();
    await settled(page);
    await assertNeverSaid(page, outdated, from);
  }
  assert.deepEqual(problems, []);
});

test("a read or a cancel that never gets a response fails when its time is up", async (t) => {
  function controlTimeouts() {
    const timers = [];
    AbortSignal.timeout = () => timers[timers.push(new AbortController()) - 1].signal;
    window.timeOut = () => timers.splice(0).forEach((timer) => timer.abort(new DOMException("timed out", "TimeoutError")));
  }
  const { page, subscriptions, subscription } = await openApp(t, { settings: writable, prepare: (page) => page.addInitScript(controlTimeouts) });
  await settled(page);
  await page.route("**/graphql", () => {});
  for (const [operation, start, alert] of [
    ["Customers", () => comeBackToTab(page), "We can’t update your subscriptions"],
    ["Cancel", () => cancel(subscription("Dispatch Console")), "We couldn’t confirm that change."],
  ]) {
    await Promise.all([page.waitForRequest((request) => request.postDataJSON().operationName === operation), start()]);
    await page.evaluate(() => window.timeOut());
    await subscriptions.getByText(alert).waitFor();
  }
});

test("a cancel shows at once, even if the page cannot be read again", async (t) => {
  const { page, subscriptions, subscription } = await openApp(t, { settings: writable });
  await settled(page);
  await page.route("**/graphql", (route) => (route.request().postDataJSON().operationName === "Cancel" ? route.continue() : route.abort()));
  await cancel(subscription("Dispatch Console"));
  await subscriptions.getByText("may be out of date").waitFor();
  await assertSays(subscription("Dispatch Console"), "Ends on DAY. It won’t renew.");
});
