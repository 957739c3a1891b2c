import assert from "node:assert/strict";
import { test } from "node:test";
import { gql, InMemoryCache } from "@apollo/client";
import { buildSchema } from "graphql";
import { filter, firstValueFrom } from "rxjs";
import { connect } from "./support/apollo.js";
import { documented } from "./support/project.js";
import { changeVendors, sdl, startServer } from "./support/server.js";

const origin = await startServer({ settings: { CACHE_TTL: "0s" } });

/** Fetches each query, then checks that the cache gives back exactly what the server said to each. */
async function throughCache(queries, options) {
  const { client } = connect(origin, options);
  const results = [];
  for (const query of queries) {
    results.push((await client.query({ query, fetchPolicy: "no-cache" })).data);
    await client.query({ query, fetchPolicy: "network-only" });
  }
  assert.deepEqual(queries.map((query) => client.readQuery({ query })), results);
  return { results, cache: client.cache };
}

const keyedByVendorId = () => ({ cache: new InMemoryCache({ dataIdFromObject: (object) => object.vendorId }) });

test("possibleTypes names every Node", () => {
  const schema = buildSchema(sdl);
  assert.deepEqual(connect(origin).client.cache.config.possibleTypes.Node, schema.getPossibleTypes(schema.getType("Node")).map(String).sort());
});

const invoices = (window, fields = "nodes { id number }") => gql(`{ invoices(accountNumber: "A-1001" ${window}) { ${fields} } }`);
const history = gql(documented("query InvoiceHistory"));

test("a count does not stand in for a list's rows", async () => {
  const { client } = connect(origin);
  await client.query({ query: invoices("", "totalCount") });
  assert.equal((await client.query({ query: invoices("first: 5", "edges { node { id } }") })).data.invoices.edges.length, 5);
});

test("the first and the last row of a list stay apart, in one query or two", async () => {
  const [first, last] = ["first", "last"].map((end) => `${end}: periods(${end}: 1) { edges { node { id } } }`);
  const commitment = (fields) => gql(`{ commitment(key: "CMT-1001") { id ${fields} } }`);
  await throughCache([commitment(first), commitment(last)]);
  const { results } = await throughCache([commitment(first + last)]);
  assert.notDeepEqual(results[0].commitment.first, results[0].commitment.last);
});

test("other queries of a field stay as they are beside a list that loads more", async (t) => {
  const { client } = connect(origin);
  const others = [invoices("first: 1"), invoices("first: 5")];
  const before = await Promise.all(others.map(async (query) => (await client.query({ query })).data));
  const watched = client.watchQuery({ query: history });
  const subscription = watched.subscribe(() => {});
  t.after(() => subscription.unsubscribe());
  const shown = (count) => firstValueFrom(watched.pipe(filter(({ data }) => data?.invoices.nodes.length === count)));
  const [onePage, twoPages] = [shown(5), shown(10)];
  await watched.fetchMore({ variables: { after: (await onePage).data.invoices.pageInfo.endCursor } });
  await twoPages;
  assert.deepEqual(others.map((query) => client.readQuery({ query })), before);
});

test("a page that arrives after its list has started over leaves no gap", async () => {
  const { client } = connect(origin);
  const watched = client.watchQuery({ query: history });
  const more = async (after) => (await watched.fetchMore({ variables: { after } })).data.invoices.pageInfo.endCursor;
  const { data } = await client.query({ query: history });
  const afterTwoPages = await more(data.invoices.pageInfo.endCursor);
  await client.query({ query: history, fetchPolicy: "network-only" });
  await more(afterTwoPages);
  assert.deepEqual(client.readQuery({ query: history }), data);
});

test("a list that failed is requested again", async () => {
  const { client } = connect(origin);
  await changeVendors({ refuse: "/" });
  await assert.rejects(client.query({ query: history }), ({ errors }) => errors[0].extensions.code === "UPSTREAM_REJECTED");
  await changeVendors({ refuse: "" });
  assert.equal((await client.query({ query: history })).data.invoices.nodes.length, 5);
});

test("a Subscription is an ordinary record", async () => {
  const query = gql`{ subscriptions(first: 3) { edges { node { id quantity } } } }`;
  const fragment = gql`fragment Seats on Subscription { id quantity }`;
  const readFirst = ({ results, cache }) => cache.readFragment({ id: cache.identify(results[0].subscriptions.edges[0].node), fragment });

  const ours = await throughCache([query]);
  ours.cache.writeFragment({ fragment, data: { ...readFirst(ours), quantity: 9 } });
  assert.deepEqual(ours.cache.readQuery({ query }).subscriptions.edges.map(({ node }) => node.quantity), [9, 1, 1]);

  const stock = await throughCache([query], { cache: new InMemoryCache() });
  assert.equal(readFirst(stock).__typename, undefined, "Apollo no longer needs NoSubscriptionRoot");
});

test("two versions of one price stay apart", async () => {
  const query = gql`
    { subscriptions(first: 1) { edges { node { id periods(first: 26) { edges { node { id price { id vendorId amount { amount } } } } } } } } }
  `;
  const { results } = await throughCache([query]);
  const prices = results[0].subscriptions.edges[0].node.periods.edges.map(({ node }) => node.price);
  assert.equal(new Set(prices.map(({ vendorId }) => vendorId)).size, 1);
  assert.deepEqual([...new Set(prices.map(({ amount }) => amount.amount))], ["59.00", "49.00"]);
  await assert.rejects(throughCache([query], keyedByVendorId()), assert.AssertionError);
});

test("a mutation updates the cache", async () => {
  const { client, requests } = connect(await startServer({ settings: { MUTATIONS: "true" } }));
  const query = gql`{ subscriptions(first: 1) { edges { node { id cancelAtPeriodEnd canResume { allowed } } } } }`;
  const { id } = (await client.query({ query })).data.subscriptions.edges[0].node;
  for (const [field, canceled] of [["subscriptionCancel", true], ["subscriptionResume", false]]) {
    const mutation = gql(`mutation ($id: ID!) { ${field}(id: $id) { subscription { id cancelAtPeriodEnd canResume { allowed } } } }`);
    await client.mutate({ mutation, variables: { id } });
    const { node } = client.readQuery({ query }).subscriptions.edges[0];
    assert.deepEqual([node.cancelAtPeriodEnd, node.canResume.allowed], [canceled, canceled]);
  }
  assert.equal(requests.length, 3);
});
