// The example app's invoices and their PDFs.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertFitsWidth, desktop, phone, screenshot } from "./support/browser.js";
import { click, expand, intercept, invoice, nextCharge, openApp, rewriting, settled, withDays, writable } from "./support/example.js";
import { authorization, changeVendors, post } from "./support/server.js";

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`invoices show their status, and a true-up its period, at ${name} width`, async (t) => {
    const { page, problems, commitments, invoiceRows, unpaidRows, subscriptions, bars } = await openApp(t, { viewport, settings: writable });
    await Promise.all([invoiceRows.first().waitFor(), unpaidRows.first().waitFor()]);
    assert.deepEqual(await unpaidRows.locator(".badge").allTextContents(), ["Overdue", "Open"]);
    assert.deepEqual(await invoiceRows.locator(".badge").allTextContents(), ["Settled", "Reversed", "Settled", "Settled", "Settled"]);
    const overdue = unpaidRows.first();
    assert.match(await overdue.textContent(), /\$14,943\.\d\d.*\$7,471\.\d\d was due on \w+ 15, \d+\./);
    assert.equal(await overdue.getByRole("link", { name: "Pay now" }).getAttribute("href"), `https://pay.example.com/${await overdue.getAttribute("aria-label")}`);
    assert.equal(await page.getByRole("link", { name: "Pay now" }).count(), 2, "only the open and the overdue invoice can be paid");

    await bars.nth(7).click();
    const [spent, committed, trueUp] = await commitments.locator(".period dd").allTextContents();
    assert.equal(await commitments.locator("dt").last().textContent(), "True-up");
    const period = await commitments.getByText(withDays("DAY – DAY")).textContent();
    assert.match(period, /^\w+ 1, /, "a Date is not moved to the day before");
    await expand(invoiceRows.nth(2));
    const item = invoiceRows.nth(2).getByRole("row", { name: /^True-up/ });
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
}

test("older invoices, and the items of a long one, load page by page", async (t) => {
  const { origin, invoices, invoiceRows, problems } = await openApp(t);
  const { data } = await post(origin, { query: '{ invoices(accountNumber: "A-1001", outstanding: false, first: 10) { nodes { number items(first: 1) { totalCount } } } }' });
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
  assert.deepEqual(await long.locator("tfoot tr").allTextContents(), ["Tax$392.00", "Total$5,292.00"]);
  assert.deepEqual(problems, []);
});

test("an invoice's lines add up to its total, however its tax is billed", async (t) => {
  const plan = { Name: "Plan", Amount: 100_00 };
  const tax = { Type: "Tax", Name: "Sales tax", Amount: 10_00 };
  const cases = {
    "INV-A": [[plan, tax], ["Plan$100.00", "Sales tax$10.00", "Total$110.00"]],
    "INV-B": [[{ ...plan, Tax: 10_00 }], ["Plan$100.00", "Tax$10.00", "Total$110.00"]],
    "INV-C": [[{ ...plan, Tax: 5 }, tax, { Name: "Credit", Amount: -10 }], ["Plan$100.00", "Sales tax$10.00", "Credit-$0.10", "Other tax and adjustments$0.05", "Total$109.95"]],
  };
  async function prepare(page) {
    await changeVendors({ invoices: Object.entries(cases).map(([number, [items]]) => invoice(number, items)) });
    // The simulator leaves an item of type Tax out of the invoice's own tax.
    await intercept(page, "Invoices", rewriting(({ invoices }) => {
      for (const node of invoices.nodes) node.taxAmount.amount = node.number === "INV-C" ? "10.05" : "10.00";
    }));
  }
  const { attention } = await openApp(t, { prepare });
  for (const [name, [, lines]] of Object.entries(cases)) {
    const row = attention.getByRole("listitem", { name });
    await expand(row);
    await row.getByText("Total").waitFor();
    assert.deepEqual(await row.getByRole("row").allTextContents(), lines);
  }
});

test("on a phone, long names leave the amounts on the screen, and an invoice with no due date names none", async (t) => {
  const long = "Überseecontainerterminalbetriebsgesellschaft".repeat(2);
  const change = {
    invoices: [invoice(`INV-${long}`, [{ Name: long, Amount: 1_234_567_89 }], { DueDate: "0001-01-01T00:00:00Z" })],
    subscriptions: { "past due": { Price: { Product: { Name: long } } }, "tax included": { Price: { Product: { Name: `${long} 2` } } } },
  };
  const { page, attention } = await openApp(t, { viewport: phone, prepare: () => changeVendors(change) });
  const row = attention.getByRole("listitem", { name: `INV-${long}` });
  await expand(row);
  await settled(page);
  await row.getByText("$1,234,567.89 is unpaid.").waitFor();
  const ends = await row.getByText("$1,234,567.89", { exact: true }).evaluateAll((cells) => cells.map((cell) => cell.getBoundingClientRect().right));
  assert.deepEqual(ends.map((end) => end <= phone.width), [true, true, true]);
  await assertFitsWidth(page);
  await screenshot(page, "my-billing-long-names");
});

test("an invoice's PDF downloads whole, and a failure says why", async (t) => {
  const { origin, page, invoiceRows } = await openApp(t);
  const row = invoiceRows.first();
  const button = row.getByRole("button", { name: /^Download / });
  for (const [fail, message] of [
    [(route) => route.fulfill({ status: 404 }), "This invoice has no PDF yet."],
    [(route) => route.fulfill({ contentType: "text/html", body: "<h1>My billing</h1>" }), "We can’t download this PDF."],
    [(route) => route.fulfill({ status: 401 }), "We can’t download this PDF. Sign in again."],
    [(route) => route.fulfill({ status: 409 }), "This PDF has been archived. Ask the merchant to restore it."],
    [(route) => route.fulfill({ status: 503, headers: { "retry-after": "5" } }), "We can’t download this PDF. Wait 5 seconds before you try again."],
    [(route) => route.fulfill({ status: 502 }), "We can’t download this PDF."],
    [(route) => route.abort(), "We can’t download this PDF."],
  ]) {
    await page.route("**/invoices/*/pdf", fail, { times: 1 });
    await button.click();
    await row.getByRole("alert").getByText(message, { exact: true }).waitFor();
  }

  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  const { data } = await post(origin, { query: '{ invoices(accountNumber: "A-1001", outstanding: false, first: 1) { nodes { number pdfPath } } }' });
  const [{ number, pdfPath }] = data.invoices.nodes;
  const saved = readFileSync(await download.path());
  assert.equal(download.suggestedFilename(), `${number}.pdf`);
  assert.match(saved.toString("latin1"), new RegExp(`^%PDF-.*INVOICE ${number}.*%%EOF\\n$`, "s"));
  assert.deepEqual(saved, Buffer.from(await (await fetch(origin + pdfPath, { headers: { authorization } })).arrayBuffer()));
  assert.equal(await row.getByRole("alert").count(), 0);
});
