// The example app's commitments.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFitsWidth, desktop, phone } from "./support/browser.js";
import { click, intercept, largeCustomer, openApp, rewriting, withDays, writable } from "./support/example.js";

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`the chart shows spend against each commitment, at ${name} width`, async (t) => {
    const { page, problems, commitments, bars } = await openApp(t, { viewport, settings: writable });
    await bars.nth(4).click();
    assert.equal(await bars.count(), 12);
    assert.match(await bars.nth(4).getAttribute("aria-label"), /^\w+ 1, \d+: \$14,208\.96 of \$12,000\.00$/);
    assert.deepEqual(await commitments.locator("dl div").allTextContents(), ["Spent$14,208.96", "Committed$12,000.00", "Over by$2,208.96"]);
    const heights = await bars.nth(4).locator("rect").evaluateAll((rects) => rects.map((rect) => rect.getAttribute("height")));
    assert.deepEqual(heights, ["0", "965", "150"], "left, spent and over, in thousandths of the tallest bar");

    await commitments.getByRole("combobox").selectOption({ label: "Frankfurt data transfer cap" });
    await commitments.getByText("€9,000.00").first().waitFor();
    await commitments.getByRole("combobox").selectOption({ label: "Prepaid support hours" });
    await commitments.getByText("$7,500.00").first().waitFor();
    await bars.nth(1).click();
    assert.match(await commitments.locator("dl div").last().textContent(), /^Expired\$[1-9]/);
    await assertFitsWidth(page);
    assert.deepEqual(problems, []);
  });
}

test("each kind of commitment says what its unspent amount is", async (t) => {
  // Late in a period the demo may have spent it all, so this leaves something unspent.
  const unspent = rewriting(({ commitment }) => {
    const current = commitment.balance.nodes.at(-1);
    [current.remaining.amount, current.overage.amount] = ["800.00", "0.00"];
  });
  const { commitments } = await openApp(t, { prepare: (page) => intercept(page, "Balances", unspent) });
  for (const [label, term, note] of [
    ["Platform usage minimum", "Shortfall", "Any shortfall at the end of this period will be billed."],
    ["Frankfurt data transfer cap", "Room under the cap"],
    ["Prepaid support hours", "Prepaid, unused", "What is not used in this period expires."],
  ]) {
    await commitments.getByRole("combobox").selectOption({ label });
    if (note) await commitments.getByText(note).waitFor();
    await commitments.getByRole("term").getByText(term, { exact: true }).waitFor();
  }
});

test("a canceled commitment comes last, and offers nothing to spend", async (t) => {
  async function prepare(page) {
    await intercept(page, "Commitments", rewriting(({ commitments }) => commitments.edges.reverse()));
    await intercept(page, "Balances", rewriting(({ commitment }) => {
      const zero = { __typename: "Money", amount: "0.00", currencyCode: "USD" };
      Object.assign(commitment.balance.nodes.at(-1), { status: "CANCELED", remaining: zero, overage: zero, trueUpAmount: null });
    }));
  }
  const { commitments } = await openApp(t, { prepare });
  const menu = commitments.getByRole("combobox");
  assert.equal(await menu.locator(":checked").textContent(), "Frankfurt data transfer cap");
  await menu.selectOption({ label: "Route analytics pilot (canceled)" });
  await commitments.getByText(withDays("Canceled as of DAY.")).waitFor();
  await commitments.getByText("$1,500.00").waitFor();
  assert.equal(await commitments.locator("dl div").last().textContent(), "Ended–");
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
