// What the example app shows when a vendor, a request or a token fails.
import assert from "node:assert/strict";
import { test } from "node:test";
import { screenshot } from "./support/browser.js";
import { assertSays, click, expand, intercept, nextCharge, openApp } from "./support/example.js";

test("an error in invoices leaves the rest of the page, and can be tried again", async (t) => {
  const json = { data: { invoices: null }, errors: [{ message: "Zuora is unavailable", path: ["invoices"] }] };
  const prepare = (page) => intercept(page, "Invoices", (route) => route.fulfill({ json }));
  const { page, attention, invoices, invoiceRows, subscriptions, bars } = await openApp(t, { prepare });
  await invoices.getByRole("alert").getByText("We can’t load your invoices right now.").waitFor();
  await Promise.all([bars.nth(11).waitFor(), subscriptions.getByText(nextCharge).waitFor()]);
  await assertSays(attention, "You owe at least $360.00");
  assert.equal(await page.getByRole("alert").count(), 2);
  assert.deepEqual(await invoices.getByRole("button").allTextContents(), ["Try again"]);

  await page.unrouteAll();
  await click(invoices, "Try again");
  await click(attention, "Try again");
  await Promise.all([invoiceRows.nth(4).waitFor(), attention.getByText(/^You owe \$/).waitFor()]);
  assert.equal(await page.getByRole("alert").count(), 0);
});

for (const [down, failed, working] of [
  ["zuora", ["commitments", "invoices", "unpaid invoices"], ["subscriptionRows"]],
  ["surecart", ["subscriptions"], ["bars", "invoiceRows"]],
]) {
  test(`with ${down} down, the other vendor's data shows beside a notice`, async (t) => {
    const app = await openApp(t, { down });
    for (const what of failed) await app.page.getByRole("alert").getByText(`We can’t load your ${what} right now.`).waitFor();
    for (const rows of working) await app[rows].nth(4).waitFor();
    await app.attention.getByText(/^You owe at least /).waitFor();
    assert.equal(await app.page.getByRole("alert").count(), failed.length);
    assert.deepEqual(app.problems, []);
    await screenshot(app.page, `my-billing-${down}-down`);
  });
}

test("a next page that fails keeps the rows, and can be tried again", async (t) => {
  const { page, invoices, subscription } = await openApp(t);
  const dispatch = subscription("Dispatch Console");
  await expand(dispatch);
  for (const [list, what, operation, rows, pageSize] of [[dispatch, "periods", "MorePeriods", "tbody", 6], [invoices, "invoices", "Invoices", "li", 5]]) {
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

test("a token that the server refuses asks for a new sign-in", async (t) => {
  const { attention } = await openApp(t, { settings: { AUTH_JWT_SECRET: "not the secret that signed the token" } });
  await attention.getByText("Sign in again to see your accounts.").waitFor();
  await assertSays(attention, "We can’t tell yet what you owe.");
});
