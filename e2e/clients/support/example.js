// The example app in a browser, and ways to read it.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { newPage } from "./browser.js";
import { inRepo, project } from "./project.js";
import { startServer, token, tokenFor } from "./server.js";

export const root = inRepo("examples/my-billing");
export const vite = await import(createRequire(`${root}/`).resolve("vite"));

export const writable = { MUTATIONS: "true" };
export const otherCustomer = tokenFor("--account", "A-2002", "--customer", "9e84d7b0-25ac-4f63-b1d8-07f3e6a42002");
export const largeCustomer = tokenFor("--account", "A-3003", "--customer", "5b27e9c4-71f0-4a8d-93c6-e40d8b1f3003");

const builds = new Map();

/** Builds the app, once for each set of variables. */
async function build(env) {
  const key = JSON.stringify(env);
  if (!builds.has(key)) {
    builds.set(key, project().path("dist"));
    Object.assign(process.env, env);
    await vite.build({ root, logLevel: "silent", build: { outDir: builds.get(key) } });
  }
  return builds.get(key);
}

/**
 * Runs in the page. After each change to the DOM it adds all that the page then says to `window.moments`,
 * as a list of statements such as "Subscriptions > Dispatch Console > Visa 4242".
 */
function recordStatements() {
  window.moments = [];
  new MutationObserver(() => {
    const texts = document.createTreeWalker(document, NodeFilter.SHOW_TEXT);
    const blocks = new Set();
    while (texts.nextNode()) {
      const parent = texts.currentNode.parentElement;
      if (parent.closest("section")) blocks.add(parent.closest("p, tr, dl > div") ?? parent);
    }
    const label = (element) => element?.getAttribute("aria-label");
    window.moments.push([...blocks].map((block) =>
      [label(block.closest("section")), label(block.closest("li")), label(block), block.textContent.trim()].filter(Boolean).join(" > ")));
  }).observe(document, { childList: true, characterData: true, subtree: true });
}

/** Returns what the page said after each change to the DOM, oldest first. */
export const moments = (page) => page.evaluate(() => window.moments);

/** Checks that no statement has matched `pattern` at any moment, or at any since the moment `from`. */
export async function assertNeverSaid(page, pattern, from = 0) {
  assert.deepEqual((await moments(page)).slice(from).flat().filter((statement) => pattern.test(statement)), []);
}

/**
 * Serves the built app through its own proxy settings, and opens it with the token `as`. `prepare` runs
 * before the page loads, and `apiUrl` makes VITE_API_URL from the server's origin.
 */
export async function openApp(t, { viewport, prepare, as = token, apiUrl = () => "", ...server } = {}) {
  const origin = await startServer(server);
  const outDir = await build({ VITE_TOKEN: as, VITE_API_URL: await apiUrl(origin) });
  process.env.BILLINGGRAPH_URL = origin;
  const { page, problems } = await newPage(t, { viewport });
  page.setDefaultTimeout(30_000);
  const site = await vite.preview({ root, logLevel: "silent", build: { outDir }, preview: { host: "127.0.0.1", port: 0 } });
  t.after(() => site.close());
  await page.addInitScript(recordStatements);
  await prepare?.(page);
  await page.goto(site.resolvedUrls.local[0]);
  const [attention, commitments, invoices, subscriptions] =
    ["Needs your attention", "Commitments", "Past invoices", "Subscriptions"].map((name) => page.getByRole("region", { name }));
  return {
    origin, page, problems, attention, commitments, invoices, subscriptions,
    bars: page.getByRole("group", { name: "Spend by period" }).getByRole("button"),
    invoiceRows: invoices.getByRole("listitem"),
    unpaidRows: attention.getByRole("listitem", { name: /^INV-/ }),
    subscriptionRows: subscriptions.getByRole("listitem"),
    subscription: (name) => page.getByRole("listitem", { name, exact: true }).last(),
  };
}

/** Returns an invoice of the demo account for `changeVendors`. Amounts are in cents. */
export const invoice = (Number, items, fields) => ({
  ID: `id-${Number}`, Number, AccountNumber: "A-1001", Status: "Posted", Currency: "USD", Date: "2020-01-01T00:00:00Z", DueDate: "2020-01-31T00:00:00Z",
  Items: items.map((item, i) => ({ ID: `${Number}-${i}`, Type: "Charge", ...item })), ...fields,
});

/** Pays the demo's past-due subscription, for `changeVendors`. The last of its four periods is the one that failed. */
export const paidUp = { Status: "active", Periods: [{}, {}, {}, { Status: "paid", NextPaymentRetryAt: "0001-01-01T00:00:00Z", Checkout: { Paid: 360_00 } }] };

/** Makes a pattern for exactly this text, in which DAY stands for any day and \s for any kind of space. */
export const withDays = (text) => new RegExp(`^${text.replace(/[$.?()]/g, "\\$&").replaceAll("DAY", "\\w{3} \\d+, \\d{4}")}$`);
export const nextCharge = withDays("Next charge $172.04 on DAY.");

async function launcher(path, body) {
  const response = await fetch(process.env.LAUNCHER_URL + path, { method: "POST", body: JSON.stringify(body) });
  assert.ok(response.ok, await response.text());
}

/** Makes "zuora" or "surecart" fail behind the latest server. With "none", both work again. */
export const takeDown = (vendor) => launcher(`/down/${vendor}`);

/** Adds commitments to Zuora, in the form of `zuorasim.Commitment`. */
export const putCommitments = (commitments) => launcher("/commitments", commitments);

/** Waits until no read is under way. */
export async function settled(page) {
  await page.waitForFunction(() => document.querySelector("section") && !/Loading…|Updating…/.test(document.body.textContent));
}

/** Presses "Try again" until no read has failed. One press is not always enough, because the server's breaker stays open for a while. */
export async function recover(page) {
  const button = page.getByRole("button", { name: "Try again" }).first();
  const giveUp = AbortSignal.timeout(60_000);
  do {
    assert.ok(!giveUp.aborted, "the page does not recover");
    await button.press("Enter");
    await settled(page);
  } while (await button.isVisible());
}

/** Holds back the responses to one operation. `arrived` resolves once the server has sent the first, and `release` delivers them. */
export async function hold(page, operationName, { times = Infinity } = {}) {
  let arrive, release;
  const [arrived, released] = [new Promise((resolve) => (arrive = resolve)), new Promise((resolve) => (release = resolve))];
  await intercept(page, operationName, async (route) => {
    if (times-- <= 0) return route.fallback();
    const response = await route.fetch();
    arrive(route.request());
    await released;
    await route.fulfill({ response });
  });
  return { arrived, release };
}

export const click = (within, name) => within.getByRole("button", { name, exact: true }).click();
export async function cancel(row) {
  for (const button of ["Cancel", "Yes, cancel"]) await click(row, button);
}
export const comeBackToTab = (page) => page.evaluate(() => document.dispatchEvent(new Event("visibilitychange", { bubbles: true })));
export const expand = (row) => row.getByRole("button", { expanded: false }).first().click();
export const actions = (row) => row.getByRole("button", { name: /^(Cancel|Resume)$/ }).allTextContents();

/** Waits for a row or a card to say this. It has to wait, because amounts arrive later. */
export async function assertSays(row, sentence) {
  const status = row.getByRole("status").first();
  await status.filter({ hasText: withDays(sentence) }).waitFor().catch(() => {}); // the assertion shows what it says instead
  assert.match(await status.textContent(), withDays(sentence));
}

/** Presses Cancel or Resume, and checks the question that follows. */
export async function assertAsks(row, button, question) {
  await click(row, button);
  assert.match(await row.getByRole("alertdialog").locator("span").textContent(), withDays(question));
}

/** Sends one of the app's operations to `handle`, and lets the others through. */
export function intercept(page, operationName, handle) {
  return page.route("**/graphql", (route) => (route.request().postDataJSON().operationName === operationName ? handle(route) : route.fallback()));
}

/** Returns a handler that lets `change` alter the data, or the whole body, of the server's response. */
export const rewriting = (change) => async (route) => {
  const response = await route.fetch({ headers: { ...route.request().headers(), accept: "application/json" } });
  const json = await response.json();
  change(json.data, json);
  await route.fulfill({ json });
};

/** Returns a `prepare` that overwrites fields of subscriptions, by product name, to make states that the demo lacks. */
export const withFields = (fieldsByProduct) => async (page) => {
  const fieldsById = {};
  await intercept(page, "Subscriptions", rewriting(({ subscriptions }) => {
    for (const node of subscriptions.nodes) overwrite(node, (fieldsById[node.id] = fieldsByProduct[node.price.product.name] ?? {}));
  }));
  await intercept(page, "Amounts", rewriting(({ nodes }) => nodes.forEach((node) => overwrite(node, fieldsById[node.id]))));
};

function overwrite(target, fields) {
  for (const [name, value] of Object.entries(fields)) {
    if (value && typeof value === "object" && target[name]) overwrite(target[name], value);
    else target[name] = value;
  }
}
