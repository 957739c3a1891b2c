// Runs the documented recipe that puts the server behind an existing graph.
import assert from "node:assert/strict";
import { test } from "node:test";
import { buildSchema, graphql } from "graphql";
import { recipe } from "./support/project.js";
import { post, sdl, startServer, token, tokenFor } from "./support/server.js";

const users = {
  larkspur: { accountNumber: "A-1001", customerId: "3c1f6a52-8d47-4b09-a6e1-52b7c90d1001" },
  kumonoha: { accountNumber: "A-2002", customerId: "9e84d7b0-25ac-4f63-b1d8-07f3e6a42002" },
  newcomer: {},
};
const tokens = {
  larkspur: token,
  kumonoha: tokenFor("--account", users.kumonoha.accountNumber, "--customer", users.kumonoha.customerId),
  staff: tokenFor("--staff"),
};

// This graph has a `viewer` and a subscription root of its own, and lets anyone look up any user.
const ownSchema = buildSchema(`
  type Query { user(name: String!): User, viewer: String }
  type Subscription { greeted: String }
  type User { accountNumber: String, customerId: ID }
`);
ownSchema.getQueryType().getFields().user.resolve = (_, { name }) => users[name];
ownSchema.getQueryType().getFields().viewer.resolve = () => "the graph's own";

const origin = await startServer({ settings: { MUTATIONS: "true" } });
const schema = (await recipe("stitchSchemas")).addBilling(ownSchema, sdl, `${origin}/graphql`);

/** Runs an operation in the stitched graph as a caller, and returns the response as JSON would carry it. */
async function ask(caller, source) {
  const contextValue = { authorization: caller && `Bearer ${tokens[caller]}` };
  return JSON.parse(JSON.stringify(await graphql({ schema, source, contextValue })));
}

const commitmentFields = "nodes { id name balanceOn { totalSpend { amount } } }";
const subscriptionFields = "nodes { id status price { product { name } } } pageInfo { endCursor }";
const screen = (name) => `{ user(name: "${name}") { commitments(first: 2) { ${commitmentFields} } subscriptions(first: 2) { ${subscriptionFields} } } }`;
const codes = ({ errors }) => errors.map(({ extensions }) => extensions.code);

test("a User has the commitments and subscriptions that the server gives", async () => {
  const direct = await post(origin, {
    query: `{ commitments(accountNumber: "A-1001", first: 2) { ${commitmentFields} } subscriptions(first: 2) { ${subscriptionFields} } }`,
  });
  assert.equal(direct.data.subscriptions.nodes.length, 2);
  assert.deepEqual(await ask("larkspur", screen("larkspur")), { data: { user: direct.data } });

  const page = `subscriptions(first: 2, after: "${direct.data.subscriptions.pageInfo.endCursor}") { ${subscriptionFields} }`;
  assert.deepEqual((await ask("larkspur", `{ user(name: "larkspur") { ${page} } }`)).data.user, (await post(origin, { query: `{ ${page} }` })).data);
});

test("each caller's own token decides, even for the same query at the same time", async () => {
  const [owner, stranger, anonymous] = await Promise.all(["larkspur", "kumonoha", undefined].map((caller) => ask(caller, screen("larkspur"))));
  assert.equal(owner.data.user.commitments.nodes.length, 2);
  for (const [response, code] of [[stranger, "FORBIDDEN"], [anonymous, "UNAUTHENTICATED"]]) {
    assert.deepEqual(response.data.user, { commitments: null, subscriptions: null });
    assert.deepEqual(codes(response), [code, code]);
  }
});

test("staff get the lists of the user whom they ask for, and none for a user with no billing", async () => {
  assert.deepEqual(await ask("staff", screen("kumonoha")), await ask("kumonoha", screen("kumonoha")));
  assert.deepEqual(await ask("staff", screen("newcomer")), { data: { user: { commitments: null, subscriptions: null } } });
});

test("node and the mutations work under their new names, and the graph keeps its own viewer", async () => {
  const [{ id }] = (await ask("larkspur", screen("larkspur"))).data.user.subscriptions.nodes;
  assert.deepEqual(await ask("larkspur", `mutation { billingSubscriptionCancel(id: "${id}") { refusal } }`), { data: { billingSubscriptionCancel: { refusal: null } } });
  assert.deepEqual(await ask("larkspur", `{ viewer billingNode(id: "${id}") { __typename ... on BillingSubscription { cancelAtPeriodEnd } } }`), {
    data: { viewer: "the graph's own", billingNode: { __typename: "BillingSubscription", cancelAtPeriodEnd: true } },
  });
});
