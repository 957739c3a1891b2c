// Canceling and resuming in the example app.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFitsWidth, desktop, phone, screenshot } from "./support/browser.js";
import { actions, assertAsks, assertSays, cancel, click, comeBackToTab, hold, intercept, nextCharge, openApp, otherCustomer, settled, withDays, writable } from "./support/example.js";
import { changeVendors, post } from "./support/server.js";

for (const [name, viewport] of Object.entries({ desktop, phone })) {
  test(`cancel and resume both ask first, at ${name} width`, async (t) => {
    const { page, problems, subscription } = await openApp(t, { viewport, settings: writable });
    const dispatch = subscription("Dispatch Console");
    const mutations = [];
    page.on("request", (request) => request.postData()?.includes("mutation") && mutations.push(request.postDataJSON().operationName));
    await dispatch.getByText(nextCharge).waitFor();

    await assertAsks(dispatch, "Cancel", "Cancel this subscription? It ends on DAY. It won’t renew.");
    await assertFitsWidth(page);
    await screenshot(page, `my-billing-asking-${name}`);
    for (const button of ["Go back", "Cancel", "Yes, cancel"]) await click(dispatch, button);
    await assertSays(dispatch, "Ends on DAY. It won’t renew.");

    await page.reload();
    await assertSays(dispatch, "Ends on DAY. It won’t renew.");
    assert.deepEqual(await actions(dispatch), ["Resume"]);
    await assertAsks(dispatch, "Resume", "Keep this subscription? It renews on DAY, and you will be charged then.");
    await click(dispatch, "Yes, resume");
    await dispatch.getByText(nextCharge).waitFor();
    assert.deepEqual(mutations, ["Cancel", "Resume"]);
    assert.deepEqual(problems, []);
  });
}

test("by keyboard alone, each answer returns the focus to the row", async (t) => {
  const { page, subscription } = await openApp(t, { settings: writable });
  const dispatch = subscription("Dispatch Console");
  const focused = () => page.locator(":focus").textContent();
  await dispatch.getByText(nextCharge).waitFor();
  for (let presses = 0; (await dispatch.locator(":focus").count()) === 0; presses++) {
    assert.ok(presses < 100, "Tab never reaches the row");
    await page.keyboard.press("Tab");
  }
  for (const answer of [["Escape"], ["Enter"], ["Tab", "Enter"]]) {
    for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
    assert.equal(await focused(), "Go back");
    for (const key of answer) await page.keyboard.press(key);
    assert.equal(await focused(), "Dispatch Console");
  }
  await assertSays(dispatch, "Ends on DAY. It won’t renew.");
  assert.equal(await focused(), "Dispatch Console");

  for (const key of ["Enter", "Tab"]) await page.keyboard.press(key);
  await dispatch.getByRole("button", { name: "More periods" }).focus();
  for (const count of [12, 18, 24, 26]) {
    assert.equal(await focused(), "More periods");
    await page.keyboard.press("Enter");
    await dispatch.locator("tbody").nth(count - 1).waitFor();
  }
  assert.equal(await dispatch.locator("footer:focus").count(), 1, "the end of the list has the focus once the last button has gone");
});

test("canceling a paused subscription, or one with a scheduled pause, ends it for good", async (t) => {
  const { page, subscription } = await openApp(t, { settings: writable });
  const [paused, scheduled] = ["Seasonal Routing", "Cold Chain Alerts"].map(subscription);
  await assertAsks(paused, "Cancel", "Cancel this subscription? It ends now. It won’t restart on DAY.");
  await click(paused, "Yes, cancel");
  await assertSays(paused, "Ended on DAY.");
  await assertAsks(scheduled, "Cancel", "Cancel this subscription? It ends on DAY. It won’t restart on DAY.");
  await click(scheduled, "Yes, cancel");
  await assertSays(scheduled, "Ends on DAY. It won’t renew.");

  await page.reload();
  await assertSays(paused, "Ended on DAY.");
  await assertSays(scheduled, "Ends on DAY. It won’t renew.");
  assert.deepEqual([await actions(paused), await actions(scheduled)], [[], ["Resume"]]);
});

test("resume calls off a scheduled pause", async (t) => {
  const scheduled = (await openApp(t, { settings: writable })).subscription("Cold Chain Alerts");
  await assertAsks(scheduled, "Resume", "Call off the pause? It renews on DAY, and you will be charged then.");
  await click(scheduled, "Yes, resume");
  await assertSays(scheduled, "Next charge $35.00 on DAY.");
});

test("a subscription that cannot be canceled says why", async (t) => {
  // The demo's other customer has a yearly subscription and a payment plan.
  const { subscription } = await openApp(t, { settings: writable, as: otherCustomer });
  for (const [name, reason] of Object.entries({
    "Customs Filing": withDays("You can cancel from DAY."),
    "Onboarding Package": "It can’t be canceled until every installment is paid.",
  })) {
    await subscription(name).getByText(reason).waitFor();
    assert.deepEqual(await actions(subscription(name)), []);
  }
});

test("with mutations off, the page says so and offers no button", async (t) => {
  const { subscriptions, subscription } = await openApp(t);
  await subscription("Dispatch Console").getByText("You can’t change this subscription here.").waitFor();
  assert.deepEqual(await actions(subscriptions), []);
});

test("a cancel says when it waits, why it failed, and how it ended if its response is lost", async (t) => {
  const { origin, page, subscription } = await openApp(t, { settings: { ...writable, CALLER_RATE_LIMIT: "80/240h" } });
  const dispatch = subscription("Dispatch Console");
  let respond;
  await intercept(page, "Cancel", (route) => respond(route));
  async function assertFails(how, sentence) {
    await settled(page);
    respond = how;
    await cancel(dispatch);
    await dispatch.getByRole("alert").getByText(sentence, { exact: true }).waitFor();
    await settled(page);
    await dispatch.getByText(nextCharge).waitFor();
  }
  await assertFails((route) => route.abort(), "We couldn’t confirm that change.");
  await assertFails((route) => route.continue({ headers: { ...route.request().headers(), authorization: "Bearer expired" } }), "We couldn’t confirm that change. Sign in again.");

  respond = (route) => route.fetch().then(() => route.abort());
  const reread = await hold(page, "Subscriptions");
  await cancel(dispatch);
  await dispatch.getByRole("alert").getByText("We couldn’t confirm that change.", { exact: true }).waitFor();
  reread.release();
  await assertSays(dispatch, "Ends on DAY. It won’t renew.");
  assert.equal(await dispatch.getByRole("alert").count(), 0);

  await changeVendors({ subscriptions: { dispatch: { CancelAtPeriodEnd: false } } });
  await comeBackToTab(page);
  await dispatch.getByText(nextCharge).waitFor();
  assert.equal(await dispatch.getByRole("alert").count(), 0, "the alert does not come back with the old state");

  await settled(page);
  while (!(await post(origin, { query: "{ __typename }" })).errors);
  await assertFails(async (route) => {
    await dispatch.getByRole("status").getByText("Canceling…").waitFor();
    await route.continue();
  }, /^We couldn’t confirm that change\. Wait \d+ seconds before you try again\.$/);
});
