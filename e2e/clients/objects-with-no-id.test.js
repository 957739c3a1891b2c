// Each documented cache must neither mix two objects' fields, nor lose one query's fields to another.
import assert from "node:assert/strict";
import { test } from "node:test";
import { gql } from "@apollo/client";
import { buildSchema, getNamedType, isObjectType, parse, print, TypeInfo, visit, visitWithTypeInfo } from "graphql";
import Relay from "relay-runtime";
import { connect as connectApollo } from "./support/apollo.js";
import { recipe } from "./support/project.js";
import { compile, createEnvironment } from "./support/relay.js";
import { changeVendors, post, sdl, startServer } from "./support/server.js";
import { connect as connectUrql } from "./support/urql.js";

// `fetch` always goes to the server, and `query` only if it must. `cached` gives nothing if a field is missing.
const clients = {
  Apollo(origin) {
    const { client, requests } = connectApollo(origin);
    return {
      requests,
      query: (text) => client.query({ query: gql(text) }),
      fetch: (text) => client.query({ query: gql(text), fetchPolicy: "network-only" }),
      cached: (text) => client.readQuery({ query: gql(text) }),
    };
  },
  urql(origin) {
    const requests = [];
    const client = connectUrql(origin, { fetch: (...request) => requests.push(request) && fetch(...request) });
    return {
      requests,
      query: (text) => client.query(text).toPromise(),
      fetch: (text) => client.query(text, {}, { requestPolicy: "network-only" }).toPromise(),
      cached: (text) => client.readQuery(text, {}, { requestPolicy: "cache-only" })?.data,
    };
  },
  Relay(origin) {
    const environment = createEnvironment(Relay.Network.create(({ text }) => post(origin, { query: text })));
    const compiled = (text) => compile(`graphql\`query relayQuery ${text}\``).artifact("relayQuery");
    return {
      fetch: async (text) => Relay.fetchQuery(environment, await compiled(text), {}).toPromise(),
      async cached(text) {
        const { data, isMissingData } = environment.lookup(Relay.createOperationDescriptor(await compiled(text), {}).fragment);
        return isMissingData ? null : data;
      },
    };
  },
};

const newest = (fields) => `{ subscriptions(first: 1) { nodes { id ${fields} } } }`;
const items = (fields) => `{ invoice(key: "INV-1001") { id items { ${fields} } } }`;

/** Returns the values of `data` that `shape` has too. A recipe may add fields. */
const within = (data, shape) =>
  data && shape && typeof shape === "object" ? Object.fromEntries(Object.keys(shape).map((key) => [key, within(data[key], shape[key])])) : data;

const plan = (name, Amount) => ({ ID: `00000000-0000-4000-8000-00000000${Amount}`, Amount, Product: { ID: `00000000-0000-4000-9000-00000000${Amount}`, Name: name } });

// The demo's newest subscription is changed from `before` to `after`, and then only `part` is read again.
const replacements = {
  "a card": {
    before: { PaymentMethod: { Card: { ExpMonth: 12, ExpYear: 2030 } } },
    after: { PaymentMethod: { ID: "00000000-0000-4000-8000-000000005555", Card: { ID: "new card", Brand: "mastercard", Last4: "5555", ExpMonth: 3, ExpYear: 2031 } } },
    whole: "paymentMethod { brand last4 expMonth expYear }",
    part: "paymentMethod { last4 }",
  },
  "a price": { after: { Price: plan("Basic", 1900) }, whole: "price { amount { amount } product { name } }", part: "price { amount { amount } }" },
  "a variant": { after: { Variant: { ID: "00000000-0000-4000-8000-000000000001", SKU: "SOLO", Options: ["Solo"] } }, whole: "variant { sku options }", part: "variant { sku }" },
  "a way to pay by hand": {
    before: { ManualPayment: true, ManualPaymentMethod: { ID: "00000000-0000-4000-8000-000000000002", Name: "Transfer", Instructions: "Wire it." } },
    after: { ManualPaymentMethod: { ID: "00000000-0000-4000-8000-000000000003", Name: "Check", Instructions: "Mail it." } },
    whole: "manualPayment { name instructions }",
    part: "manualPayment { name }",
  },
  "a pending change": {
    before: { PendingPrice: plan("Basic", 1900), PendingQuantity: 2 },
    after: { PendingPrice: plan("Plus", 2900), PendingQuantity: 5 },
    whole: "pendingChange { quantity price { amount { amount } } }",
    part: "pendingChange { quantity }",
  },
  "an eligibility": { after: { CancelAtPeriodEnd: true }, whole: "canCancel { allowed refusal }", part: "canCancel { allowed }" },
  "a next charge": { only: "Apollo", after: { Status: "past_due" }, whole: "nextCharge { at amountDue { amount } }", part: "nextCharge { at }" },
};

for (const [name, connect] of Object.entries(clients)) {
  for (const [what, { only = name, before = {}, after, whole, part }] of Object.entries(replacements)) {
    if (only !== name) continue;
    test(`${name} never mixes ${what} with the one that replaced it`, async () => {
      const origin = await startServer({ settings: { CACHE_TTL: "0s", MUTATIONS: "true" } });
      const client = connect(origin);
      const truth = async () => (await post(origin, { query: newest(whole) })).data;
      await changeVendors({ subscriptions: { dispatch: before } });
      await client.fetch(newest(whole));
      const old = await truth();
      assert.deepEqual(within(await client.cached(newest(whole)), old), within(old, old));

      await changeVendors({ subscriptions: { dispatch: after } });
      await client.fetch(newest(part));
      const [current, cached] = [await truth(), await client.cached(newest(whole))];
      assert.notDeepEqual(current, old);
      assert.ok(await client.cached(newest(part)));
      // Forgetting the old object is as right as knowing the new one.
      if (cached) assert.deepEqual(within(cached, current), within(current, current));
    });
  }
}

for (const name of ["Apollo", "urql"]) {
  test(`in ${name}, two queries for different fields of one object take two requests at most`, async () => {
    const origin = await startServer();
    for (const queries of [
      ["price { product { name } }", "price { amount { amount } }"].map(newest),
      ["variant { sku }", "variant { options }"].map(newest),
      ["nodes { name }", "nodes { amount { amount } }"].map(items),
      ["edges { node { name } }", "edges { node { amount { amount } } }"].map(items),
      ["expression", "relation"].map((field) => `{ commitment(key: "CMT-1001") { id eligibleChargeConditions { ${field} } } }`),
    ]) {
      const client = clients[name](origin);
      for (const query of [...queries, ...queries, ...queries]) await client.query(query);
      assert.ok([1, 2].includes(client.requests.length), `${client.requests.length} requests for ${queries[0]}`);
    }
  });
}

test("every type with no id is either merged, keyed or selected whole", async () => {
  const schema = buildSchema(sdl);
  const { addRequiredFields } = await recipe("// required.js");
  const { typePolicies } = connectApollo("").client.cache.config;
  const types = Object.values(schema.getTypeMap()).filter(isObjectType);
  const needsRule = (type) => !type.getFields().id && !/^__|^Query$|Root$|Connection$|Edge$|^PageInfo$|Payload$/.test(type.name);
  const checked = new Set();
  for (const parent of types) {
    for (const field of Object.values(parent.getFields())) {
      const type = getNamedType(field.type);
      if (!types.includes(type) || !needsRule(type) || typePolicies[type.name]) continue;
      const document = addRequiredFields(parse(`fragment F on ${parent} { ${field.name} { __typename } }`));
      const selected = new Set();
      const info = new TypeInfo(schema);
      visit(document, visitWithTypeInfo(info, { Field: ({ name }) => void (info.getParentType() === type && selected.add(name.value)) }));
      assert.deepEqual([...selected].sort(), ["__typename", ...Object.keys(type.getFields())].sort(), `${parent}.${field.name}`);
      assert.equal(print(addRequiredFields(document)), print(document), "Apollo may transform a document twice");
      checked.add(type.name);
    }
  }
  assert.ok(checked.has("PaymentMethod"));
});
