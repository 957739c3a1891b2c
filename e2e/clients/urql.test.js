import assert from "node:assert/strict";
import { test } from "node:test";
import { cacheExchange } from "@urql/exchange-graphcache";
import { documented } from "./support/project.js";
import { releaseBalances, startServer } from "./support/server.js";
import { connect } from "./support/urql.js";

const list = "{ subscriptions { nodes { id status cancelAtPeriodEnd price { amount { amount } } } } }";

test("the documented cache reads subscriptions, which the stock one loses", async () => {
  const origin = await startServer();
  const client = connect(origin);
  const { data } = await client.query(list);
  assert.ok(new Set(data.subscriptions.nodes.map(({ id }) => id)).size > 1);
  assert.deepEqual(client.readQuery(list, {}, { requestPolicy: "cache-only" }).data, data);

  const stock = await connect(origin, { cache: cacheExchange({ logger() {} }) }).query(list);
  assert.equal(stock.data, null, "urql no longer needs NoSubscriptionRoot");
});

test("a mutation updates the cache", async () => {
  const client = connect(await startServer({ settings: { MUTATIONS: "true" } }));
  const { id } = (await client.query(list)).data.subscriptions.nodes[0];
  await client.mutation("mutation ($id: ID!) { subscriptionCancel(id: $id) { subscription { id cancelAtPeriodEnd } } }", { id });
  assert.equal(client.readQuery(list, {}, { requestPolicy: "cache-only" }).data.subscriptions.nodes[0].cancelAtPeriodEnd, true);
});

test("@defer paints while Zuora still holds the balance", async () => {
  const client = connect(await startServer({ holdBalances: true }));
  const [first, last] = await new Promise((resolve) => {
    const results = [];
    client.query(documented("... @defer")).subscribe((result) => {
      if (results.push(result) === 1) releaseBalances();
      if (!result.hasNext) resolve([results[0], result]);
    });
  });
  assert.equal(first.data.commitment.name, "Platform usage minimum");
  assert.equal(first.data.commitment.balanceOn, undefined);
  assert.match(last.data.commitment.balanceOn.totalSpend.amount, /^\d+\.\d\d$/);
});

test("a fragment on one type does not apply to a cached record of another", async () => {
  const client = connect(await startServer());
  const named = '{ commitment(key: "CMT-1001") { id number status } }';
  const { commitment } = (await client.query(named)).data;
  const nodes = async (fragments) => (await client.query(`{ nodes(ids: ["${commitment.id}"]) { __typename id ${fragments} } }`)).data.nodes;
  await nodes("");
  assert.deepEqual(await nodes("... on Invoice { s: status }"), [{ __typename: "Commitment", id: commitment.id }]);

  await nodes("... on Commitment { s: name } ... on Invoice { s: number }");
  assert.deepEqual(client.readQuery(named).data.commitment, commitment);
});
