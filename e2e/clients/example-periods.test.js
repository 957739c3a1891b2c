// The example app's periods and receipts.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFitsWidth, desktop, phone, screenshot } from "./support/browser.js";
import { assertSays, click, comeBackToTab, expand, intercept, openApp, withFields, writable } from "./support/example.js";

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`more periods load page by page, at ${name} width`, async (t) => {
    const { page, problems, subscription } = await openApp(t, { viewport, settings: writable });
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
    assert.equal(new Set(await dispatch.locator("tbody").allTextContents()).size, 26);
    assert.equal(await more.count(), 0);
    await assertFitsWidth(page);
    assert.deepEqual(problems, []);
  });
}

test("the first requests show each subscription's card, receipts and amounts due", async (t) => {
  const operations = [];
  const prepare = (page) => page.on("request", (request) => request.postData() && operations.push(request.postDataJSON().operationName));
  const { subscription, invoiceRows, bars } = await openApp(t, { prepare });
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
  await Promise.all([invoiceRows.first().waitFor(), bars.first().waitFor()]);
  assert.deepEqual(operations.sort(), ["Accounts", "Balances", "Cards", "Commitments", "Customers", "Invoices", "Invoices", "Subscriptions", "Subscriptions"]);
});

test("an order that is not paid shows its status, though it has a receipt page", async (t) => {
  const periods = { edges: [{ node: { checkout: { receipt: { status: "PROCESSING" } } } }] };
  const reports = (await openApp(t, { prepare: withFields({ "Lane Rate Report": { periods } }) })).subscription("Lane Rate Report");
  await expand(reports);
  assert.equal(await reports.getByRole("cell").nth(1).textContent(), "Processing");
  assert.equal(await reports.getByRole("link").count(), 5);
});

test("a refund shows beside its receipt", async (t) => {
  const tolls = (await openApp(t)).subscription("EU Toll Reports");
  await expand(tolls);
  assert.match(await tolls.locator("tbody").first().textContent(), /Receipt \d+€119\.00€30\.00 was refunded\.$/);
  assert.equal(await tolls.getByText("refunded").count(), 1);
});

test("a failed payment says whether it is owed", async (t) => {
  const { subscription } = await openApp(t);
  for (const [name, note] of Object.entries({
    "Fleet Insurance Desk": "$360.00 is still owed.",
    "Dispatch Console": "$191.16 was never paid, and no retry is planned. It is not in your total: ask the store whether you still owe it.",
  })) {
    await expand(subscription(name));
    assert.equal(await subscription(name).locator("tbody", { hasText: "Payment failed" }).getByRole("row").last().textContent(), note);
  }
});

test("coming back to the tab leaves no gap among the periods", async (t) => {
  const { page, subscription } = await openApp(t);
  const dispatch = subscription("Dispatch Console");
  await expand(dispatch);
  for (const count of [12, 18]) {
    await click(dispatch, "More periods");
    await dispatch.getByText(`${count} of 26`).waitFor();
  }
  const before = await dispatch.locator("tbody").allTextContents();

  // The third page is read again, and arrives after the list has started over.
  await intercept(page, "MorePeriods", async (route) => {
    await dispatch.getByText("6 of 26").waitFor();
    await route.fallback();
  });
  await comeBackToTab(page);
  await dispatch.getByText("6 of 26").waitFor();
  await dispatch.getByRole("button", { name: "More periods", disabled: false }).waitFor();
  assert.deepEqual(await dispatch.locator("tbody").allTextContents(), before.slice(0, 6));
});
