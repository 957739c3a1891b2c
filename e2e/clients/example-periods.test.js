// The example app's periods and receipts.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFitsWidth, desktop, phone, screenshot } from "./support/browser.js";
import { assertSays, expand, intercept, openApp, rewriting, settled, writable } from "./support/example.js";

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`more periods load page by page, at ${name} width`, async (t) => {
    const { page, problems, subscription } = await openApp(t, { viewport, settings: writable });
    const dispatch = subscription("Dispatch Console");
    await assertSays(dispatch, "Next charge $172.04 on DAY.");
    await expand(dispatch);
    await dispatch.locator("tbody").nth(5).waitFor();
    await screenshot(page, `my-billing-periods-${name}`);
    const more = dispatch.getByRole("button", { name: "More periods" });
    for (const count of [12, 18, 24, 26]) {
      await more.click();
      await dispatch.locator("tbody").nth(count - 1).waitFor();
    }
    assert.equal(new Set(await dispatch.locator("tbody").allTextContents()).size, 26);
    assert.equal(await more.count(), 0);
    await assertFitsWidth(page);
    assert.deepEqual(problems, []);
  });
}

test("each subscription shows its card, and its periods their receipts, refunds and failures", async (t) => {
  const operations = [];
  const prepare = (page) => page.on("request", (request) => request.postData() && operations.push(request.postDataJSON().operationName));
  const { page, subscription } = await openApp(t, { prepare });
  await settled(page);
  assert.deepEqual(operations.sort(), ["Accounts", "Accounts", "Amounts", "Amounts", "Balances", "Commitments", "Customers", "Invoices", "Invoices", "Subscriptions", "Totals"]);
  const [dispatch, reports, tolls, insurance] = ["Dispatch Console", "Lane Rate Report", "EU Toll Reports", "Fleet Insurance Desk"].map(subscription);
  for (const row of [dispatch, reports, tolls, insurance]) await expand(row);
  await settled(page);
  await dispatch.getByText("Visa 4242").waitFor();
  assert.match(await dispatch.getByRole("link").first().getAttribute("href"), /^https:\/\/shop\.example\.com\/statements\/orders\//);
  assert.equal(await dispatch.getByRole("link", { name: /^Receipt \d+$/ }).count(), 5);
  await dispatch.getByRole("cell", { name: "Payment failed" }).waitFor();

  await reports.getByText("Mastercard 4444").waitFor();
  await assertSays(reports, "Next charge $29.00 on DAY.");
  assert.equal(await reports.getByRole("cell").nth(2).textContent(), "$9.00", "a total of 29.00, less a proration of 20.00");

  assert.match(await tolls.locator("tbody").first().textContent(), /Receipt \d+€119\.00€30\.00 was refunded\.$/);
  assert.equal(await tolls.getByText("refunded").count(), 1);

  const note = (row) => row.locator("tbody", { hasText: "Payment failed" }).getByRole("row").last().textContent();
  assert.equal(await note(insurance), "$360.00 is still owed.");
  assert.equal(await note(dispatch), "$191.16 was never paid, and no retry is planned. It is not in your total: ask the store whether you still owe it.");
});

test("an order that is not paid shows its status, though it has a receipt page", async (t) => {
  const processing = rewriting(({ subscription }) => (subscription.periods.nodes[0].checkout.receipt.status = "PROCESSING"));
  const reports = (await openApp(t, { prepare: (page) => intercept(page, "Periods", processing) })).subscription("Lane Rate Report");
  await expand(reports);
  assert.equal(await reports.getByRole("cell").nth(1).textContent(), "Processing");
  assert.equal(await reports.getByRole("link").count(), 5);
});
