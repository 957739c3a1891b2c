// The card on which the example app opens.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFitsWidth, desktop, phone, screenshot } from "./support/browser.js";
import { assertNeverSaid, assertSays, cancel, comeBackToTab, expand, invoice, largeCustomer, moments, openApp, paidUp, settled, writable } from "./support/example.js";
import { changeVendors, tokenFor } from "./support/server.js";

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`what is owed comes first, however old, with its total in each currency, at ${name} width`, async (t) => {
    const { page, problems, attention, unpaidRows, subscriptionRows, bars } = await openApp(t, { viewport, as: largeCustomer });
    await assertSays(attention, "You owe €1,350.10 and $1,435.10");
    assert.equal(await page.getByRole("region").first().getAttribute("aria-label"), "Needs your attention");
    assert.deepEqual(await unpaidRows.locator(".badge").allTextContents(), ["Overdue", "Overdue"]);
    await attention.getByRole("listitem", { name: "Depot Gate Control" }).getByText("$85.00 is past due.").waitFor();
    await Promise.all([subscriptionRows.nth(19).waitFor(), bars.first().waitFor()]);
    await assertFitsWidth(page);
    await screenshot(page, `my-billing-large-${name}`);
    assert.deepEqual(problems, []);
  });
}

test("the total covers every page of every account, and keeps every cent", async (t) => {
  const dimes = Array.from({ length: 230 }, (_, i) => invoice(`INV-D${i}`, [{ Amount: 10 }], { AccountNumber: "A-7" }));
  const large = [9007199254740991, 2].map((Amount, i) => invoice(`INV-L${i}`, [{ Amount }], { AccountNumber: "A-8" }));
  const as = tokenFor("--account", "A-7,A-8");
  const { attention, unpaidRows } = await openApp(t, { as, prepare: () => changeVendors({ invoices: [...dimes, ...large] }) });
  await assertSays(attention, "You owe $90,071,992,547,432.93");
  assert.equal(await unpaidRows.count(), 232);
});

test("every failed payment is in the total, unless it is in test mode", async (t) => {
  const failed = { Status: "past_due", Periods: [{ Status: "payment_failed", Checkout: { Paid: 0 } }] };
  const subscriptions = Object.fromEntries(Array.from({ length: 25 }, (_, i) => [`Depot ${i + 1} Day Pass`, { ...failed, LiveMode: i > 0 }]));
  const as = tokenFor("--customer", "5b27e9c4-71f0-4a8d-93c6-e40d8b1f3003");
  const { attention } = await openApp(t, { as, prepare: () => changeVendors({ subscriptions }) });
  await assertSays(attention, "You owe $373.00"); // 85 and 24 times 12
  assert.equal(await attention.getByRole("listitem").count(), 26);
});

test("the total has every failed payment that the rows say will be tried again, and says what it leaves out", async (t) => {
  const retried = { Status: "payment_failed", NextPaymentRetryAt: "2031-02-01T02:00:00Z", Checkout: { Paid: 0 } };
  const as = tokenFor("--customer", "3c1f6a52-8d47-4b09-a6e1-52b7c90d1001");
  // Each list overwrites the oldest periods of a subscription, and drops the rest.
  const subscriptions = {
    "past due": { Periods: [retried, retried] },
    "changing plan": { Periods: [retried, {}] },
    "paid by hand": { Status: "past_due", LiveMode: false, Periods: [retried] },
    dispatch: { Periods: [retried, {}, {}, {}, {}, {}, {}] },
  };
  const { page, attention, subscription } = await openApp(t, { as, prepare: () => changeVendors({ subscriptions }) });
  const notes = {};
  for (const name of ["Fleet Insurance Desk", "Driver App Pro", "Yard Management", "Dispatch Console"]) {
    await expand(subscription(name));
    if (name === "Dispatch Console") await subscription(name).getByRole("button", { name: "More periods" }).click();
    await settled(page);
    notes[name] = (await subscription(name).locator(".note").allTextContents()).map((note) => note.replace(/on Jan 31.*?PM/, "then")).filter((note) => !/refunded/.test(note));
  }
  assert.deepEqual(notes, {
    "Fleet Insurance Desk": ["$360.00 is still owed.", "$360.00 is still owed. We will try again then."],
    "Driver App Pro": ["$29.00 is still owed. We will try again then."],
    "Yard Management": ["This is a test payment. It is not in your total."],
    "Dispatch Console": ["$127.00 is still owed. We will try again then. It is not in your total."],
  });
  await assertSays(attention, "You owe $749.00");
  await attention.getByText("An earlier payment of $360.00 failed.").waitFor();
  await attention.getByRole("listitem", { name: "Driver App Pro" }).getByText("A payment of $29.00 failed.").waitFor();
  await attention.getByText("This leaves out test mode, debit memos, and earlier failed payments that are not listed here.").waitFor();
});

test("a subscription that turns past due unseen, and is then canceled, moves to the top as it was left", async (t) => {
  const as = tokenFor("--customer", "3c1f6a52-8d47-4b09-a6e1-52b7c90d1001");
  const { page, attention, subscription } = await openApp(t, { as, settings: writable });
  await expand(subscription("Dispatch Console"));
  await settled(page);
  const from = (await moments(page)).length;
  await changeVendors({ subscriptions: { dispatch: { Status: "past_due" } } });
  await cancel(subscription("Dispatch Console"));

  const row = attention.getByRole("listitem", { name: "Dispatch Console" });
  await assertSays(row, "$191.16 is past due. No retry is planned. Ends on DAY. The payment is still owed.");
  await assertSays(attention, "You owe $551.16");
  await row.getByRole("table").waitFor();
  assert.equal(await page.locator(":focus").getAttribute("aria-label"), "Dispatch Console");
  for (const statements of (await moments(page)).slice(from)) {
    assert.equal(statements.filter((statement) => statement.endsWith("> Dispatch Console > Dispatch Console")).length, 1);
    const isAtTop = statements.some((statement) => statement.startsWith("Needs your attention > Dispatch Console"));
    assert.ok(!isAtTop || !statements.includes("Needs your attention > You owe $360.00"), "the total leaves out a row");
  }
});

test("an account or a customer that the vendor does not know is named, and never counts as owing nothing", async (t) => {
  const { page, attention, invoices } = await openApp(t, { as: tokenFor("--account", "A-404", "--customer", "00000000-0000-4000-8000-000000000404") });
  await settled(page);
  await attention.getByText("We can’t find account A-404, so we can’t read its invoices. We can’t find a customer that your sign-in names").waitFor();
  await invoices.getByText("We can’t load your invoices. The billing system has no such record.").waitFor();
  await assertNeverSaid(page, /No invoice is unpaid|(invoices|Subscriptions) > There are none/);
});

test("a card that has expired, or will before the next charge, has a warning and a link", async (t) => {
  const now = new Date();
  const nextMonth = new Date(now.getFullYear(), now.getMonth() + 1);
  const card = { PaymentMethod: { Card: { ExpMonth: nextMonth.getMonth() + 1, ExpYear: nextMonth.getFullYear() } } };
  // The first is charged within a week, the second in three months, and the third never again.
  const subscriptions = { reports: card, "pause scheduled": card, archive: { PaymentMethod: { Card: { ExpYear: 2020 } } } };
  const { attention, subscription } = await openApp(t, { prepare: () => changeVendors({ subscriptions }) });
  for (const [name, warning] of Object.entries({
    "EU Toll Reports": /^Visa 0069 expired in \d+\/\d{4}\.$/,
    "Cold Chain Alerts": /^Visa 4242 expires in \d+\/\d{4}, before the next charge\.$/,
  })) {
    for (const row of [attention.getByRole("listitem", { name }), subscription(name)]) {
      await row.getByText(warning).waitFor();
      assert.match(await row.getByRole("link", { name: "Update your card" }).getAttribute("href"), /\/portal_redirect\/subscriptions\//);
    }
  }
  assert.equal(await attention.getByText(/expire/).count(), 2);
});

test("a customer who has paid and comes back to the tab owes nothing, though the server had cached it", async (t) => {
  const bill = (fields) => ({ invoices: [invoice("INV-1", [{ Amount: 50_00 }], { AccountNumber: "A-7", ...fields })] });
  const as = tokenFor("--account", "A-7", "--customer", "3c1f6a52-8d47-4b09-a6e1-52b7c90d1001");
  const settings = { CACHE_TTL: "1h", SURECART_WEBHOOK_SECRET: "a secret that no webhook is signed with" };
  const { page, attention, invoiceRows, subscriptions } = await openApp(t, { as, settings, prepare: () => changeVendors(bill()) });
  await assertSays(attention, "You owe $410.00");
  await attention.getByText(/expired/).waitFor();

  await changeVendors({ ...bill({ Paid: 50_00 }), subscriptions: { "past due": paidUp, "tax included": { PaymentMethod: { Card: { ExpYear: 2999 } } } } });
  await comeBackToTab(page);
  await assertSays(attention, "No invoice is unpaid, and no payment is past due.");
  await invoiceRows.getByText("Settled").waitFor();
  await subscriptions.getByRole("listitem", { name: "Fleet Insurance Desk" }).getByText("Active").waitFor();
  await attention.getByRole("listitem").waitFor({ state: "detached" });
});
