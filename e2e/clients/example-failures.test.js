// What the example app says while a vendor, the server or the token fails, and as it recovers.
import assert from "node:assert/strict";
import { test } from "node:test";
import { screenshot } from "./support/browser.js";
import { assertNeverSaid, assertSays, click, comeBackToTab, expand, intercept, moments, openApp, recover, rewriting, settled, takeDown } from "./support/example.js";

const zuoraCards = ["Needs your attention", "Commitments", "Past invoices"];
const sureCartCards = ["Needs your attention", "Subscriptions"];
const allCards = [...zuoraCards, "Subscriptions"];

const onEveryRequest = (handle) => (page) => page.route("**/graphql", handle);
const busy = { errors: [{ message: "the server is busy", extensions: { code: "RATE_LIMITED", retryAfterSeconds: 7 } }] };

const failures = {
  Zuora: { cards: zuoraCards, begin: () => takeDown("zuora") },
  SureCart: { cards: sureCartCards, begin: () => takeDown("surecart") },
  "the network": { cards: allCards, begin: onEveryRequest((route) => route.abort()) },
  "the server": {
    cards: allCards,
    advice: "Wait 7 seconds before you try again.",
    begin: onEveryRequest((route) => route.fulfill({ status: 503, headers: { "retry-after": "7" }, json: busy })),
  },
  "the token": {
    cards: allCards,
    advice: "Sign in again.",
    begin: onEveryRequest((route) => route.continue({ headers: { ...route.request().headers(), authorization: "Bearer expired" } })),
  },
};

/** Matches the statements that claim nothing about the customer's billing. */
const notice = / > (Loading…|Updating…|We can’t tell yet what you owe\.|(We can’t load|We can’t update|Some details of) [^$€]*Try again|[\w -]+Not known)$/;
const cents = (statement) => BigInt(statement.match(/\$[\d,.]+$/)[0].replace(/\D/g, ""));

/** Returns the statements that are not true, given all that the page says when nothing fails. */
function untrue(statements, truth) {
  const total = truth.find((statement) => / > You owe \$/.test(statement));
  const withoutAmounts = truth.map((statement) => statement.replace(/(Next \w+) \S+ on/, "$1 on").replace(/\S+ is past due/, "A payment is past due"));
  return [...new Set(statements)].filter((statement) => {
    if (/ owed? at least /.test(statement)) return cents(statement) > cents(total);
    return !notice.test(statement) && ![...truth, ...withoutAmounts].includes(statement.replace("When we last checked, you owed", "You owe"));
  });
}

for (const [name, { cards, advice = "", begin }] of Object.entries(failures)) {
  test(`through a failure of ${name}, before and after loading, and the recovery, the page says nothing false`, async (t) => {
    const { page, commitments, invoiceRows, subscription } = await openApp(t, { settings: { CALLER_RATE_LIMIT: "off" }, prepare: begin });
    const now = async () => (await moments(page)).at(-1);
    async function assertAlerts(verb) {
      await settled(page);
      const alerts = (await now()).filter((statement) => statement.endsWith("Try again"));
      assert.deepEqual([...new Set(alerts.map((alert) => alert.split(" > ")[0]))], cards);
      for (const alert of alerts) assert.ok(alert.includes(` > We can’t ${verb} `) && alert.endsWith(`${advice}Try again`), alert);
      await screenshot(page, `my-billing-${name}-${verb}`);
      return alerts;
    }
    async function end() {
      await Promise.all([takeDown("none"), page.unrouteAll()]);
      await recover(page);
      assert.equal(await page.locator("[data-place]:focus").count(), 1, "the focus stays near the button that has gone");
    }

    // Before anything has loaded.
    await assertAlerts("load");
    await assertNeverSaid(page, /You owe \$/);
    await end();

    // After the cards, an invoice's items and a subscription's periods have loaded.
    for (const row of [invoiceRows.first(), subscription("Dispatch Console")]) await expand(row);
    await settled(page);
    const [loaded, from] = [await now(), (await moments(page)).length];
    assert.ok(loaded.some((statement) => statement.includes("$360.00 is past due.")));
    await begin(page);
    await comeBackToTab(page);
    const alerts = await assertAlerts("update");
    assert.equal(alerts.length, 1 + (cards.includes("Commitments") ? 4 : 0) + (cards.includes("Subscriptions") ? 2 : 0), "each card and each open part is marked");
    assert.ok((await now()).some((statement) => / > When we last checked, you owed \$/.test(statement)));
    for (const statements of (await moments(page)).slice(from)) {
      assert.deepEqual(loaded.filter((statement) => !statements.includes(statement) && !/You owe/.test(statement)), [], "the old data stays");
    }

    // Parts that are first opened during the failure, and are then closed and opened again.
    const rows = [invoiceRows.nth(1), subscription("Lane Rate Report")];
    for (const label of ["Prepaid support hours", "Frankfurt data transfer cap", "Prepaid support hours"]) {
      for (const row of rows) await row.locator(".toggle").click();
      await commitments.getByRole("combobox").selectOption({ label });
      await settled(page);
      if (!cards.includes("Commitments") && label.startsWith("Frankfurt")) loaded.push(...(await now()).filter((statement) => statement.startsWith("Commitments")));
    }
    const unloaded = (await now()).filter((statement) => statement.includes("We can’t load"));
    assert.equal(unloaded.length, (cards.includes("Commitments") ? 2 : 0) + (cards.includes("Subscriptions") ? 1 : 0));
    await end();

    const truth = [...loaded, ...(await now())];
    assert.deepEqual(truth.filter((statement) => notice.test(statement) || /There are none|at least/.test(statement)), []);
    assert.deepEqual(untrue((await moments(page)).flat(), truth), []);
  });
}

test("a next page that fails keeps the rows, says so, and can be tried again", async (t) => {
  const { page, invoices, invoiceRows } = await openApp(t);
  await settled(page);
  await intercept(page, "Invoices", (route) => route.abort());
  // The first press shows rows that were read ahead.
  for (let presses = 0; presses < 2; presses++) await click(invoices, "More invoices");
  await invoices.getByText("We can’t load more invoices.").waitFor();
  assert.equal(await invoiceRows.count(), 10);
  await settled(page);
  await page.unrouteAll();
  await click(invoices, "More invoices");
  await invoiceRows.nth(14).waitFor();
});

test("when only minor fields fail, the rows show, and the page says that details are missing", async (t) => {
  const failing = (rowsOf, change) => rewriting((data, body) => {
    rowsOf(data).forEach(change);
    body.errors = [{ message: "SureCart is unavailable", extensions: { code: "UPSTREAM_UNAVAILABLE" } }];
  });
  const withoutRetryDay = (row) => row.status === "PAST_DUE" && (row.nextCharge.at = null);
  async function prepare(page) {
    await intercept(page, "Subscriptions", failing((data) => data.subscriptions.nodes, (row) => [(row.canCancel = null), withoutRetryDay(row)]));
    await intercept(page, "Amounts", failing((data) => data.nodes, (row) => [(row.nextCharge.amountDue = null), withoutRetryDay(row)]));
  }
  const { page, attention, subscriptions, subscription, subscriptionRows } = await openApp(t, { prepare });
  await subscriptions.getByText("Some details of your subscriptions and the amounts of your next charges are missing.").waitFor();
  await settled(page);
  assert.equal(await subscriptionRows.count(), 8);
  await assertSays(subscription("Dispatch Console"), "Next charge on DAY.");
  await assertSays(subscription("Fleet Insurance Desk"), "A payment is past due.");
  await attention.getByText(/^You owe at least /).waitFor();
  await assertNeverSaid(page, /We can’t load|No retry is planned|You owe \$/);

  await page.unrouteAll();
  await recover(page);
  await attention.getByText("$360.00 is past due. We will try again").waitFor();
});
