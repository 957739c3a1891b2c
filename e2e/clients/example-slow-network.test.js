// The example app on a slow network, where an old response can arrive after a newer one.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertSays, click, comeBackToTab, nextCharge, openApp, writable } from "./support/example.js";
import { changeVendors } from "./support/server.js";

/** Runs in the page. It holds back the next two lists of subscriptions, the past-due one and the whole one. */
function holdSubscriptions(afterFirstPart) {
  const realFetch = window.fetch;
  const released = new Promise((resolve) => (window.release = resolve));
  let sent = 0;
  window.held = 0;
  window.fetch = async (url, options) => {
    if (JSON.parse(options.body).operationName !== "Subscriptions" || ++sent > 2) return realFetch(url, options);
    const response = await realFetch(url, options);
    const text = await response.text();
    const cut = afterFirstPart ? text.indexOf("content-type", text.indexOf('"data"')) : 0;
    const body = new ReadableStream({
      async start(stream) {
        stream.enqueue(text.slice(0, cut));
        setTimeout(() => window.held++, 100); // by then the page has taken the first part
        await released;
        stream.enqueue(text.slice(cut));
        stream.close();
      },
    });
    return new Response(body.pipeThrough(new TextEncoderStream()), response);
  };
}

/** Opens the app, and starts a refresh whose responses wait until `release` is called. */
async function openWithSlowRefresh(t, afterFirstPart) {
  const app = await openApp(t, { settings: writable });
  await assertSays(app.subscription("Dispatch Console"), "Next charge $172.04 on DAY.");
  await app.attention.getByText("$360.00 is past due").waitFor();
  await app.page.evaluate(holdSubscriptions, afterFirstPart);
  await comeBackToTab(app.page);
  await app.page.waitForFunction(() => window.held === 2);
  // A response that is dropped gives no signal, so this leaves time for one to show.
  const release = () => app.page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 300, window.release())));
  return { ...app, release };
}

for (const [held, afterFirstPart] of [["response", false], ["deferred part", true]]) {
  test(`an old ${held} neither delays nor undoes a payment`, async (t) => {
    const { page, problems, attention, subscriptions, release } = await openWithSlowRefresh(t, afterFirstPart);
    await changeVendors({ subscriptions: { "past due": { Status: "active" } } });
    await comeBackToTab(page);
    const active = subscriptions.getByRole("listitem", { name: "Fleet Insurance Desk" }).getByText("Active");
    await active.waitFor();
    await attention.getByText(/is past due/).waitFor({ state: "detached" });
    await release();
    assert.ok(await active.isVisible());
    assert.equal(await attention.getByText(/is past due/).count(), 0);
    assert.deepEqual(problems, []);
  });

  test(`an old ${held} does not undo a cancel`, async (t) => {
    const { subscription, release } = await openWithSlowRefresh(t, afterFirstPart);
    const dispatch = subscription("Dispatch Console");
    for (const button of ["Cancel", "Yes, cancel"]) await click(dispatch, button);
    await assertSays(dispatch, "Ends on DAY. It won’t renew.");
    await release();
    assert.equal(await dispatch.getByText(nextCharge).count(), 0);
    await assertSays(dispatch, "Ends on DAY. It won’t renew.");
  });
}
