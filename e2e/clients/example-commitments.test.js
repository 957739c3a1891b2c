// The example app's commitments.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFitsWidth, desktop, phone } from "./support/browser.js";
import { click, intercept, largeCustomer, openApp, putCommitments, rewriting, settled, writable } from "./support/example.js";
import { post, tokenFor } from "./support/server.js";

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`the chart shows spend against each commitment, at ${name} width`, async (t) => {
    const { page, problems, commitments, bars } = await openApp(t, { viewport, settings: writable });
    await bars.nth(4).click();
    assert.equal(await bars.count(), 12);
    assert.match(await bars.nth(4).getAttribute("aria-label"), /^\w+ 1, \d+: \$14,208\.96 of \$12,000\.00$/);
    assert.deepEqual(await commitments.locator(".period div").allTextContents(), ["Spent$14,208.96", "Committed$12,000.00", "Over by$2,208.96"]);
    const heights = await bars.nth(4).locator("rect").evaluateAll((rects) => rects.map((rect) => rect.getAttribute("height")));
    assert.deepEqual(heights, ["0", "965", "150"], "left, spent and over, in thousandths of the tallest bar");

    await commitments.getByRole("combobox").selectOption({ label: "Frankfurt data transfer cap" });
    await commitments.getByText("€9,000.00").first().waitFor();
    await commitments.getByRole("combobox").selectOption({ label: "Prepaid support hours" });
    await commitments.getByText("$7,500.00").first().waitFor();
    await bars.nth(1).click();
    assert.match(await commitments.locator(".period div").last().textContent(), /^Expired\$[1-9]/);
    await assertFitsWidth(page);
    assert.deepEqual(problems, []);
  });
}

const now = new Date();
const day = (monthsAhead, date = 1) => new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + monthsAhead, date));
const inWords = (date) => new Intl.DateTimeFormat("en-US", { dateStyle: "medium", timeZone: "UTC" }).format(date);

/** Returns a commitment of $1,000 a year for `putCommitments`. Its third year began two months ago, and has `spent` cents of spend. */
function yearly(Name, fields, { spent = 200_00, status = "ActiveWithDrawdown" } = {}) {
  const Periods = [-26, -14, -2].map((from, i) => ({
    ID: `${Name}-${i}`, StartDate: day(from), EndDate: day(from + 12, 0), Amount: 1000_00,
    ...(i < 2 ? { Status: "Evaluated", BilledSpend: 1000_00 } : { Status: status, BilledSpend: spent }),
  }));
  const account = { AccountID: "id-A-7", AccountNumber: "A-7" };
  return { ID: `id-${Name}`, Number: Name, Name, ...account, Status: "Active", Type: "MinCommitment", Currency: "USD", StartDate: day(-26), EndDate: day(10, 0), Periods, ...fields };
}

test("each kind of commitment, and of cancellation, says what its unspent amount is", async (t) => {
  const canceled = (SettlementType, date) => ({ Status: "Cancelled", SettlementType, CancellationEffectiveDate: date });
  const [past, later] = [day(-1), day(3)];
  const pending = { status: "CancelledPendingEvaluation" };
  const through = (date, settlement) => `Canceled: usage counts through ${inWords(date)}. ${settlement}`;
  const owed = "This period’s minimum is owed despite the cancellation.";
  const cases = [
    [yearly("waived", canceled("NoSettlement", past), pending), "waived (canceled)", "Unused$800.00", "Nothing more can be spent in this period.", through(past, "Nothing more is owed for ending it early.")],
    [yearly("minimum"), "minimum", "Shortfall$800.00", "Any shortfall at the end of this period will be billed."],
    [yearly("cap", { Type: "MaxCommitment" }), "cap", "Room under the cap$800.00", ""],
    [yearly("prepaid", { PrepaymentType: "FullyPrepaid" }), "prepaid", "Prepaid, unused$800.00", "What is not used in this period expires."],
    [yearly("waived-later", canceled("NoSettlement", later)), "waived-later (ending early)", "Unused$800.00", "", through(later, "Nothing more is owed for ending it early.")],
    [yearly("period", canceled("PeriodMinimum", past), pending), "period (canceled)", "Shortfall$800.00", owed, through(past, "The minimum for the period of the cancellation is owed.")],
    [yearly("full", canceled("FullMinimum", past), pending), "full (canceled)", "Shortfall$800.00", owed, through(past, "The minimum for the whole term is owed.")],
    [yearly("spent", canceled("NoSettlement", later), { spent: 1000_00 }), "spent (ending early)", "Unused$0.00", "", through(later, "Nothing more is owed for ending it early.")],
  ];
  const { page, commitments, bars } = await openApp(t, { as: tokenFor("--account", "A-7"), prepare: () => putCommitments(cases.map(([commitment]) => commitment)) });
  await settled(page);
  assert.match((await commitments.getByRole("option").allTextContents()).map((label) => (label.endsWith("(canceled)") ? "x" : "-")).join(""), /^-{5}x{3}$/, "those in force come first");
  for (const [, label, figure, note, cancellation] of cases) {
    await commitments.getByRole("combobox").selectOption({ label });
    await settled(page);
    assert.equal(await commitments.locator(".period div").last().textContent(), figure, label);
    const period = `${inWords(day(-2))} – ${inWords(day(10, 0))}. ${note}`;
    assert.deepEqual(await commitments.locator("p").allTextContents(), cancellation ? [cancellation, period] : [period]);
  }
  assert.equal(new Set(await bars.allTextContents()).size, 3, "yearly periods have different labels");
});

test("the chosen commitment shows the server's totals, and says which sum is unknown or has failed", async (t) => {
  const { origin, page, commitments } = await openApp(t);
  const sums = () => commitments.getByRole("group", { name: "Whole term" }).locator("div").allTextContents();
  const { data } = await post(origin, { query: '{ commitment(key: "CMT-1001") { totals { totalSpend { amount } remaining { amount } overage { amount } trueUpAmount { amount } } } }' });
  const dollars = Object.values(data.commitment.totals).map(({ amount }) => new Intl.NumberFormat("en-US", { style: "currency", currency: "USD" }).format(amount));
  await settled(page);
  assert.deepEqual(await sums(), ["Spent in all", "Left from today", "Overage", "True-ups"].map((label, i) => label + dollars[i]));

  let errors;
  await intercept(page, "Totals", rewriting(({ commitment }, body) => {
    Object.assign(commitment.totals, { remaining: null, overage: null });
    body.errors = errors;
  }));
  for (const [label, alerts] of [["Prepaid support hours", []], ["Frankfurt data transfer cap", ["Some details of your totals are missing.Try again"]]]) {
    await commitments.getByRole("combobox").selectOption({ label });
    await settled(page);
    assert.deepEqual((await sums()).slice(1, 3), ["Left from todayNot known", "OverageNot known"]);
    assert.deepEqual(await commitments.getByRole("alert").allTextContents(), alerts);
    errors = [{ message: "Zuora is unavailable", path: ["commitment", "totals", "remaining"] }];
  }
});

test("all of 120 commitments can be chosen", async (t) => {
  const { commitments, bars } = await openApp(t, { as: largeCustomer });
  await commitments.getByRole("combobox").selectOption({ label: "Depot 120 telemetry minimum" });
  assert.equal(new Set(await commitments.getByRole("option").allTextContents()).size, 120);
  await bars.nth(9).waitFor();
});

test("periods before the latest twelve can be reached", async (t) => {
  const { commitments, bars } = await openApp(t);
  await click(commitments, "Earlier periods");
  await commitments.getByRole("button", { name: "Latest periods" }).waitFor();
  assert.equal(await bars.count(), 3);
  await click(commitments, "Latest periods");
  await bars.nth(11).waitFor();
});

test("an amount that no float can hold keeps every digit", async (t) => {
  const enlarge = async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replaceAll('"12000.00"', '"9007199254740993.015"') });
  };
  const { commitments } = await openApp(t, { prepare: (page) => intercept(page, "Balances", enlarge) });
  await commitments.getByText("$9,007,199,254,740,993.015").waitFor();
});
