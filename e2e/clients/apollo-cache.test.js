import assert from "node:assert/strict";
import { test } from "node:test";
import { gql, InMemoryCache } from "@apollo/client";
import { buildSchema } from "graphql";
import { connect } from "./support/apollo.js";
import { sdl, startServer } from "./support/server.js";

const origin = await startServer();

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

test("relayStylePagination joins pages into the whole list", async () => {
  const query = gql`
    query ($first: Int, $after: String) {
      commitment(key: "CMT-1001") {
        id
        periods(first: $first, after: $after) { edges { node { id } } pageInfo { hasNextPage endCursor } }
      }
    }
  `;
  const { client } = connect(origin);
  const watched = client.watchQuery({ query, variables: { first: 10 } });
  const subscription = watched.subscribe(() => {});
  await watched.refetch();
  const periods = () => client.readQuery({ query, variables: { first: 10 } }).commitment.periods;
  for (const count of [10, 20]) {
    assert.equal(periods().edges.length, count);
    await watched.fetchMore({ variables: { after: periods().pageInfo.endCursor } });
  }
  subscription.unsubscribe();

  const { data } = await client.query({ query, variables: { first: 100 }, fetchPolicy: "no-cache" });
  const ids = ({ edges }) => edges.map(({ node }) => node.id);
  assert.equal(periods().edges.length, 24);
  assert.deepEqual(ids(periods()), ids(data.commitment.periods));
  assert.equal(periods().pageInfo.hasNextPage, false);
});

test("every connection is paged, with a list for each set of its filters", () => {
  const schema = buildSchema(sdl);
  const { typePolicies, possibleTypes } = connect(origin).client.cache.config;
  for (const type of Object.values(schema.getTypeMap())) {
    for (const field of Object.values(type.getFields?.() ?? {}).filter(({ type }) => `${type}`.endsWith("Connection"))) {
      const filters = field.args.map(({ name }) => name).filter((name) => !["first", "after", "last", "before"].includes(name));
      assert.deepEqual(typePolicies[type.name].fields[field.name].keyArgs || [], filters, `${type}.${field.name}`);
    }
  }
  assert.deepEqual(possibleTypes.Node, schema.getPossibleTypes(schema.getType("Node")).map(String).sort());
});

test("a Subscription is an ordinary record", async () => {
  const query = gql`{ subscriptions(first: 3) { edges { node { id quantity } } } }`;
  const fragment = gql`fragment Seats on Subscription { id quantity }`;
  const readFirst = ({ results, cache }) => cache.readFragment({ id: cache.identify(results[0].subscriptions.edges[0].node), fragment });

  const documented = await throughCache([query]);
  documented.cache.writeFragment({ fragment, data: { ...readFirst(documented), quantity: 9 } });
  assert.deepEqual(documented.cache.readQuery({ query }).subscriptions.edges.map(({ node }) => node.quantity), [9, 1, 1]);

  const stock = await throughCache([query], { cache: new InMemoryCache() });
  assert.equal(readFirst(stock).__typename, undefined, "Apollo no longer needs NoSubscriptionRoot");
});

test("two versions of one price stay apart", async () => {
  const query = gql`
    { subscriptions(first: 1) { edges { node { id periods(first: 26) { edges { node { id price { vendorId amount { amount } } } } } } } } }
  `;
  const { results } = await throughCache([query]);
  const prices = results[0].subscriptions.edges[0].node.periods.edges.map(({ node }) => node.price);
  assert.equal(new Set(prices.map(({ vendorId }) => vendorId)).size, 1);
  assert.deepEqual([...new Set(prices.map(({ amount }) => amount.amount))], ["59.00", "49.00"]);
  await assert.rejects(throughCache([query], keyedByVendorId()), assert.AssertionError);
});

test("a period and its balance stay apart", async () => {
  const query = gql`
    { commitment(key: "CMT-1001") { id periods(first: 1) { edges { node { id vendorId balance { id vendorId } } } } } }
  `;
  const { results, cache } = await throughCache([query]);
  const period = results[0].commitment.periods.edges[0].node;
  assert.equal(period.vendorId, period.balance.vendorId);
  assert.notEqual(period.id, period.balance.id);
  assert.equal(cache.extract()[cache.identify(period)].balance.__ref, cache.identify(period.balance));
});

test("queries for different parts of an object with no id do not evict each other", async () => {
  const bill = (fields) => gql`{ subscriptions(first: 1) { edges { node { id currentPeriod { id checkout { ${fields} } } } } } }`;
  await throughCache([
    gql`{ viewer { isStaff } }`,
    gql`{ viewer { accounts { number commitments { totalCount } } } }`,
    gql`{ viewer { accounts { number } customers { id name } } }`,
    bill("paidAt totalAmount { amount }"),
    bill("totalAmount { currencyCode }"),
    bill("receipt { number }"),
    bill("receipt { url }"),
    gql`{ subscriptions(first: 1) { edges { node { id nextCharge { at } paymentMethod { brand } canCancel { allowed } } } } }`,
    gql`{ subscriptions(first: 1) { edges { node { id nextCharge { amountDue { amount } } paymentMethod { last4 } canCancel { refusal } } } } }`,
  ]);
});

test("fetchMore after an empty list works, though the helper then sends an empty cursor", async () => {
  const query = gql`query ($after: String) { subscriptions(ids: [], after: $after) { edges { node { id } } pageInfo { endCursor } } }`;
  const { client } = connect(origin);
  await client.query({ query });
  const after = client.readQuery({ query }).subscriptions.pageInfo.endCursor ?? "";
  assert.deepEqual((await client.query({ query, variables: { after }, fetchPolicy: "network-only" })).data.subscriptions.edges, []);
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
