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

/** Makes a pattern for exactly this text, in which DAY stands for any day and \s for any kind of space. */
export const withDays = (text) => new RegExp(`^${text.replace(/[$.?()]/g, "\\$&").replaceAll("DAY", "\\w{3} \\d+, \\d{4}")}$`);
export const nextCharge = withDays("Next charge $172.04 on DAY.");

export const click = (within, name) => within.getByRole("button", { name, exact: true }).click();
export const comeBackToTab = (page) => page.evaluate(() => document.dispatchEvent(new Event("visibilitychange", { bubbles: true })));
export const expand = (row) => row.getByRole("button", { expanded: false }).first().click();
export const actions = (row) => row.getByRole("button", { name: /^(Cancel|Resume)$/ }).allTextContents();

/** Waits for a row or a card to say this. It has to wait, because amounts are deferred. */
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

/** Returns a handler that lets `change` alter the data of the server's response. */
export const rewriting = (change) => async (route) => {
  const response = await route.fetch({ headers: { ...route.request().headers(), accept: "application/json" } });
  const json = await response.json();
  change(json.data);
  await route.fulfill({ json });
};

/** Returns a `prepare` that overwrites fields of subscriptions, by product name, to make states that the demo lacks. */
export const withFields = (fieldsByProduct) => async (page) => {
  const change = ({ subscriptions }) => subscriptions.edges.forEach(({ node }) => overwrite(node, fieldsByProduct[node.price.product.name] ?? {}));
  for (const operation of ["Subscriptions", "Cards"]) await intercept(page, operation, rewriting(change));
};

function overwrite(target, fields) {
  for (const [name, value] of Object.entries(fields)) {
    if (value && typeof value === "object" && target[name]) overwrite(target[name], value);
    else target[name] = value;
  }
}
