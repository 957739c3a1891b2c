// What the example app says of each subscription.
import assert from "node:assert/strict";
import { test } from "node:test";
import { actions, assertAsks, assertSays, openApp, otherCustomer, withFields, writable } from "./support/example.js";
import { changeVendors, post } from "./support/server.js";

test("each of the demo's subscriptions says what happens next, and offers what is allowed", async (t) => {
  const { origin, attention, subscription, problems } = await openApp(t, { settings: writable });
  const { data } = await post(origin, { query: "{ subscriptions { nodes { price { product { name } } currentPeriodEndAt restoreAt endedAt nextCharge { at } } } }" });
  const local = (at, options) => new Intl.DateTimeFormat("en-US", { timeZone: "America/Los_Angeles", dateStyle: "medium", ...options }).format(new Date(at));

  for (const [name, badge, buttons, sentence] of [
    ["Fleet Insurance Desk", "Past due", [], (s) => `$360.00 is past due. We will try again on ${local(s.nextCharge.at, { timeStyle: "short" })}.`],
    ["Seasonal Routing", "Paused", ["Cancel"], (s) => `Paused. It restarts on ${local(s.restoreAt)}, and you will be charged then.`],
    ["Cold Chain Alerts", "Pause scheduled", ["Resume", "Cancel"], (s) => `Pauses on ${local(s.currentPeriodEndAt)}. It restarts on ${local(s.restoreAt)}, and you will be charged then.`],
    ["Driver App Pro", "Changing plan", ["Cancel"], (s) => `Changes on ${local(s.currentPeriodEndAt)} to Driver App Basic and a quantity of 2. Next charge $18.00 on ${local(s.nextCharge.at)}.`],
    ["Yard Management", "Active", ["Cancel"], (s) => `Next payment $120.00 on ${local(s.nextCharge.at)}. Nothing is charged: you pay it yourself.`],
    ["Document Archive", "Ended", [], (s) => `Ended on ${local(s.endedAt)}.`],
  ]) {
    const expected = sentence(data.subscriptions.nodes.find((node) => node.price.product.name === name));
    // Node and Chromium can differ on which kind of space comes before "AM".
    await assertSays(subscription(name), expected.replace(/\s(?=[AP]M)/, "\\s"));
    assert.equal(await subscription(name).locator(".badge").textContent(), badge);
    assert.deepEqual(await actions(subscription(name)), buttons, name);
  }
  await attention.getByRole("listitem", { name: "Fleet Insurance Desk" }).waitFor();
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
  const overwrite = withFields({
    "Fleet Insurance Desk": { cancelAtPeriodEnd: true, currentPeriodEndAt, nextCharge: { at: "2031-02-01T02:00:00Z" } },
    "Lane Rate Report": { cancelAtPeriodEnd: true, currentPeriodEndAt, nextCharge: null, canCancel: { allowed: false, refusal: "TOO_EARLY", allowedFrom: "2031-03-01" } },
    "Driver App Pro": { pendingChange: { price: null } },
    "Yard Management": { nextCharge: { amountDue: { amount: "120.00", currencyCode: "USD" } }, manualPayment: { instructions: html } },
  });
  async function prepare(page) {
    await changeVendors({ subscriptions: { dispatch: { Status: "unpaid" }, "paid by hand": { Status: "past_due" } } });
    await overwrite(page);
  }
  const { subscription } = await openApp(t, { settings: writable, prepare });
  await assertSays(subscription("Fleet Insurance Desk"), "$360.00 is past due. We will try again on Jan 31, 2031, 6:00\\sPM. Ends on Feb 28, 2031. The payment is still owed.");
  await subscription("Fleet Insurance Desk").getByRole("link", { name: "Update your card" }).waitFor();
  await assertSays(subscription("Dispatch Console"), "$191.16 is past due. No retry is planned.");
  await assertAsks(subscription("Dispatch Console"), "Cancel", "Cancel this subscription? It ends on DAY. It won’t renew. The past-due payment is still owed. It may still be charged.");
  await assertSays(subscription("Lane Rate Report"), "Ends on Feb 28, 2031. It won’t renew.");
  await subscription("Lane Rate Report").getByText("You can cancel from Mar 1, 2031.").waitFor();
  await assertSays(subscription("Driver App Pro"), "Changes on DAY to a quantity of 2. Next charge $18.00 on DAY.");
  await assertSays(subscription("Yard Management"), "$120.00 is past due. Nothing is charged: you pay it yourself.");
  await subscription("Yard Management").getByText(`Bank transfer: ${html}`).waitFor();
  assert.equal(await subscription("Yard Management").locator("b, img, a").count(), 0);
});

test("a trial names its end, and a test-mode subscription is marked", async (t) => {
  const { subscription } = await openApp(t, { as: otherCustomer });
  await assertSays(subscription("Route Planner"), "Your trial ends on DAY. Next charge $39.00 on DAY.");
  assert.deepEqual(await subscription("Route Planner").locator(".badge").allTextContents(), ["Trial"]);
  assert.deepEqual(await subscription("Customs Filing").locator(".badge").allTextContents(), ["Active", "Test mode"]);
});
