// Takes each documented cache through random queries, changes and failures. A cache may be old,
// but each row and value that it gives must be one that the server gave for that field and those arguments.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parse, print } from "graphql";
import { createCache as createReleasedCache } from "./fixtures/released/apollo.js";
import { addRequiredFields } from "./fixtures/released/required.js";
import { caches } from "./support/caches.js";
import { dice } from "./support/dice.js";
import { operations } from "./support/random-queries.js";
import { changeVendors, post, startServer } from "./support/server.js";
import { Transcript } from "./support/transcript.js";

// To search further, set SEEDS to a list such as 3,4,5.
const seeds = (process.env.SEEDS ?? "1,2").split(",").map(Number);
const steps = 120;
const settings = { MUTATIONS: "true", CACHE_TTL: "0s", CALLER_RATE_LIMIT: "off", SURECART_RATE_LIMIT: "off" };

const uuid = (group, n) => `00000000-0000-4000-800${group}-${String(n).padStart(12, "0")}`;
const price = (n) => ({ ID: uuid(1, n), Name: `Plan ${n}`, Amount: 1000 + n, Product: { ID: uuid(2, n), Name: `Product ${n}` } });
const dispatch = (fields) => ({ subscriptions: { dispatch: fields } });
const invoice = (n, Paid) => ({
  ID: String(n).padStart(32, "0"), Number: `NEW-${n}`, AccountNumber: "A-1001", Status: "Posted", Currency: "USD", Paid,
  Date: new Date(Date.now() + n * 86_400_000), Items: [{ ID: String(n).padStart(32, "f"), Type: "Charge", Amount: 1000, Quantity: 1 }],
});

// Each makes a change at a vendor from the number of the step.
const changes = [
  (n) => ({ invoices: [invoice(n, 0)] }),
  (n) => ({ invoices: [invoice(0, n % 2 ? 1000 : 0)] }),
  (n) => dispatch({ PaymentMethod: { ID: uuid(3, n), Card: { ID: `card ${n}`, Brand: `brand${n}`, Last4: String(1000 + n) } } }),
  (n) => dispatch({ Price: price(n) }),
  (n) => dispatch({ PendingPrice: price(n), PendingQuantity: n + 1 }),
  (n) => dispatch({ Status: n % 2 ? "past_due" : "active" }),
];
const refusedPaths = ["/", "/periods", "/balance", "/invoice", "/upcoming_period", "/customers", "/commitments"];

/** Notes each response of the server in a transcript. While `isDown` is set, requests to it fail. */
function tap(t) {
  const network = { transcript: new Transcript(), isDown: false };
  const realFetch = fetch;
  t.mock.method(globalThis, "fetch", async (url, init) => {
    const { pathname, searchParams } = new URL(url);
    if (pathname !== "/graphql") return realFetch(url, init);
    if (network.isDown) throw new Error("the network is down");
    const response = await realFetch(url, init);
    const request = init.body ? JSON.parse(init.body) : { query: searchParams.get("query"), variables: JSON.parse(searchParams.get("variables")) ?? {} };
    const body = await response.clone().json();
    assert.doesNotMatch(JSON.stringify(body.errors ?? []), /GRAPHQL_|BAD_USER_INPUT/, request.query);
    network.transcript.add(request, body);
    return response;
  });
  return network;
}

/** Runs one random sequence, and checks every query that the cache can answer after each step. */
async function exercise(t, connect, seed, { transform = (operation) => operation, ...clientSettings } = {}) {
  const origin = await startServer({ settings });
  const { data } = await post(origin, {
    query: '{ commitment(key: "CMT-1001") { id } invoice(key: "INV-1001") { id } subscriptions(first: 1) { nodes { id customer { id } } } }',
  });
  const [{ id, customer }] = data.subscriptions.nodes;
  const { chance, pick } = dice(seed);
  const make = operations({ chance, pick }, [data.commitment.id, data.invoice.id, customer.id]);
  const queries = Array.from({ length: 40 }, make.query).map(transform);
  const mutations = ["subscriptionCancel", "subscriptionResume", "subscriptionCancel", "subscriptionResume"].map(make.mutation).map(transform);
  const client = await connect(origin, [...queries, ...mutations], clientSettings);

  const network = tap(t);
  const seen = { answers: 0, failures: 0, longestHistory: 0 };
  async function run(operation, variables) {
    const result = await client.run(operation, variables);
    assert.ok(result.failed || result.data, `neither data nor an error for ${operation}`);
    network.transcript.check(operation, variables, result);
    if (result.failed) seen.failures++;
  }
  function loadPage() {
    const pageInfo = client.history()?.pageInfo;
    return client.loadPage(pageInfo?.hasNextPage && chance(0.8) ? pageInfo.endCursor : undefined);
  }

  for (let step = 1; step <= steps; step++) {
    if (chance(0.25)) await changeVendors(pick(changes)(step));
    await changeVendors({ refuse: chance(0.3) ? pick(refusedPaths) : "" });
    network.isDown = chance(0.04);
    await (chance(0.15) ? loadPage() : chance(0.1) ? run(pick(mutations), { id }) : run(pick(queries)));

    for (const query of queries) {
      const data = client.cached(query);
      network.transcript.check(query, {}, { data });
      if (data) seen.answers++;
    }
    const history = client.history();
    assert.notEqual(history, null, "the history is null with no error");
    if (history) network.transcript.checkHistory(history);
    seen.longestHistory = Math.max(seen.longestHistory, history?.nodes.length ?? 0);
  }
  return seen;
}

for (const [name, connect] of Object.entries(caches)) {
  for (const seed of seeds) {
    test(`${name} gives only what the server said, with seed ${seed}`, async (t) => {
      const seen = await exercise(t, connect, seed);
      // A cache that held nothing would pass the checks above.
      assert.ok(seen.answers > 5 * steps && seen.failures > 3 && seen.longestHistory > 5, JSON.stringify(seen));
    });
  }
}

test("the checks catch the Apollo recipe of release 05560ed, which joins every query of a list", async (t) => {
  const released = { cache: createReleasedCache(), transform: (operation) => print(addRequiredFields(parse(operation))) };
  await assert.rejects(exercise(t, caches.Apollo, seeds[0], released), /the server never said/);
});
