// How the example app is built and started, and the servers and tokens that it may meet.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { test } from "node:test";
import { screenshot } from "./support/browser.js";
import { assertNeverSaid, openApp, root, settled, vite, writable } from "./support/example.js";
import { run } from "./support/project.js";
import { tokenFor } from "./support/server.js";

/** Serves on a free port for the length of a test, and returns the port. */
async function listen(t, handle) {
  const server = createServer(handle);
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  t.after(() => server.close().closeAllConnections());
  return server.address().port;
}

test("the app's types check", () => {
  run("npx", ["--no-install", "tsc"], { cwd: root });
});

test("a taken port is an error, for the README's server and for the app", async (t) => {
  const port = await listen(t);
  const [, commands] = readFileSync(`${root}/README.md`, "utf8").match(/```sh\n(.*?)```/s);
  const { status, stderr } = spawnSync("sh", ["-c", commands], { cwd: root, env: { ...process.env, PORT: port }, encoding: "utf8" });
  assert.notEqual(status, 0);
  assert.match(stderr, /address already in use/);

  const site = await vite.createServer({ root, logLevel: "silent", server: { host: "127.0.0.1", port }, optimizeDeps: { noDiscovery: true } });
  t.after(() => site.close());
  await assert.rejects(site.listen(), /already in use/);
});

test("a staff token sees only what it names, and may be pasted with its header", async (t) => {
  const { page, attention } = await openApp(t, { as: tokenFor("--staff"), settings: writable });
  await attention.getByText("Your sign-in names no account and no customer.").waitFor();
  assert.equal(await page.getByRole("region").count(), 1);

  const { subscriptionRows } = await openApp(t, { as: `Authorization: Bearer ${tokenFor("--staff", "--demo")}` });
  await subscriptionRows.first().waitFor();
  assert.equal(await subscriptionRows.count(), 8);
});

for (const [vendor, without, flags, unread, cards] of [
  ["SureCart", { ZUORA_BASE_URL: "", ZUORA_CLIENT_ID: "", ZUORA_CLIENT_SECRET: "" }, ["--customer", "3c1f6a52-8d47-4b09-a6e1-52b7c90d1001"], "unpaid invoices", ["Subscriptions"]],
  ["Zuora", { SURECART_BASE_URL: "", SURECART_TOKEN: "" }, ["--account", "A-1001"], "subscriptions", ["Commitments", "Past invoices"]],
]) {
  test(`a server with ${vendor} only has no card and no error for the other vendor`, async (t) => {
    const { page, attention } = await openApp(t, { settings: without, as: tokenFor(...flags) });
    await settled(page);
    await attention.getByText(/^You owe \$[\d,.]+$/).waitFor();
    assert.deepEqual(await page.locator("h2").allTextContents(), ["Needs your attention", ...cards]);
    assert.equal(await page.getByRole("alert").count(), 0);
    await screenshot(page, `my-billing-${vendor}-only`);
  });

  test(`a server with ${vendor} only says what it cannot read for a token that names both vendors`, async (t) => {
    const { page, attention } = await openApp(t, { settings: without });
    await attention.getByText(`We can’t load your ${unread}. This site is not connected to that billing system.`).waitFor();
    await attention.getByText(/^You owe at least /).waitFor();
    await assertNeverSaid(page, /You owe \$|No invoice is unpaid|There are none/);
  });
}

test("one base URL, on another origin and with a path, serves both queries and PDFs", async (t) => {
  const gateway = (origin) => (incoming, outgoing) => {
    if (!incoming.url.startsWith("/billing/")) return outgoing.writeHead(404).end();
    const { method, headers } = incoming;
    const forwarded = request(origin + incoming.url.slice("/billing".length), { method, headers });
    forwarded.on("response", (response) => response.pipe(outgoing.writeHead(response.statusCode, response.headers)));
    forwarded.on("error", () => outgoing.destroy());
    // Hang up when the page does. A half-read response would keep its socket open, and Node from exiting.
    outgoing.on("close", () => forwarded.destroy());
    incoming.pipe(forwarded);
  };
  let base;
  const apiUrl = async (origin) => (base = `http://127.0.0.1:${await listen(t, gateway(origin))}/billing/`);
  const withToken = [];
  const prepare = (page) => page.on("request", (sent) => sent.headers().authorization && withToken.push(sent.url()));
  const { page, invoiceRows } = await openApp(t, { settings: { CORS_ORIGINS: "*" }, apiUrl, prepare });

  const [download] = await Promise.all([page.waitForEvent("download"), invoiceRows.first().getByRole("button", { name: /^Download / }).click()]);
  assert.match(readFileSync(await download.path(), "latin1"), /^%PDF-/);
  assert.deepEqual([...new Set(withToken.map((url) => url.replace(/[0-9a-f]{32}/, "ID")))], [`${base}graphql`, `${base}invoices/ID/pdf`]);
});
