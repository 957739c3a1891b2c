// Apps have copied the recipes of release 05560ed, whose queries select no id on cards, prices and the like. They must keep working.
import assert from "node:assert/strict";
import { test } from "node:test";
import { gql } from "@apollo/client";
import * as apollo from "./fixtures/released/apollo.js";
import { getDataID } from "./fixtures/released/relay.js";
import * as urql from "./fixtures/released/urql.js";
import { connect } from "./support/apollo.js";
import { caches } from "./support/caches.js";
import { changeVendors, post, startServer } from "./support/server.js";

const settings = {
  Apollo: () => ({ cache: apollo.createCache(), documentTransform: apollo.documentTransform }),
  urql: () => ({ cache: urql.createCache() }),
  Relay: () => ({ getDataID }),
};

const newest = (fields) => `{ subscriptions(first: 1) { edges { node { id ${fields} } } } }`;
const screens = [
  newest("paymentMethod { brand last4 } variant { sku } periods(first: 26) { edges { node { id price { amount { amount } product { name } } checkout { paidAt receipt { url } } } } }"),
  '{ viewer { accounts { number } } invoice(key: "INV-1001") { id items { edges { node { name amount { amount } } } } } }',
];
const [wholeCard, partOfCard] = ["brand last4", "last4"].map((fields) => newest(`paymentMethod { ${fields} }`));

/** Returns the values of `data` that `shape` has too, since these recipes add fields. */
const within = (data, shape) =>
  data && shape && typeof shape === "object" ? Object.fromEntries(Object.keys(shape).map((key) => [key, within(data[key], shape[key])])) : data;

for (const name of Object.keys(caches)) {
  test(`${name} still caches screens, and never mixes a card with the one that replaced it`, async () => {
    const origin = await startServer({ settings: { CACHE_TTL: "0s" } });
    const client = await caches[name](origin, [...screens, wholeCard, partOfCard], settings[name]());
    async function assertCached(query) {
      const { data } = await post(origin, { query });
      assert.deepEqual(within(client.cached(query), data), within(data, data));
    }
    for (const screen of screens) {
      await client.run(screen);
      await assertCached(screen);
    }

    await client.run(wholeCard);
    const PaymentMethod = { ID: "00000000-0000-4000-8000-000000005555", Card: { ID: "new card", Brand: "mastercard", Last4: "5555" } };
    await changeVendors({ subscriptions: { dispatch: { PaymentMethod } } });
    await client.run(partOfCard);
    await assertCached(partOfCard);
    // Forgetting the old card is as right as knowing the new one.
    if (client.cached(wholeCard)) await assertCached(wholeCard);
  });
}

test("Apollo still joins pages into the whole list", async () => {
  const query = gql`
    query ($after: String) { commitment(key: "CMT-1001") { id periods(first: 10, after: $after) { edges { node { id } } pageInfo { hasNextPage endCursor } } } }
  `;
  const { client } = connect(await startServer(), settings.Apollo());
  const periods = () => client.readQuery({ query }).commitment.periods;
  await client.query({ query });
  while (periods().pageInfo.hasNextPage) await client.watchQuery({ query }).fetchMore({ variables: { after: periods().pageInfo.endCursor } });
  assert.equal(new Set(periods().edges.map(({ node }) => node.id)).size, 24);
});

test("Apollo can still fetch more of an empty list, for which it sends an empty cursor", async () => {
  const query = gql`query ($after: String) { subscriptions(ids: [], after: $after) { edges { node { id } } pageInfo { endCursor } } }`;
  const { client } = connect(await startServer(), settings.Apollo());
  await client.query({ query });
  const after = client.readQuery({ query }).subscriptions.pageInfo.endCursor;
  assert.equal(after, "");
  assert.deepEqual((await client.query({ query, variables: { after }, fetchPolicy: "network-only" })).data.subscriptions.edges, []);
});
