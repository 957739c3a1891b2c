import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import Relay from "relay-runtime";
import { compile as compileRelay, createEnvironment, createNetwork } from "./support/relay.js";
import { authorization, post, releaseBalances, startServer } from "./support/server.js";

const { commitMutation, createOperationDescriptor, fetchQuery, getSelector, Network } = Relay;

async function compile(config) {
  const { manifest, artifact } = compileRelay(readFileSync(new URL("fixtures/relay.js", import.meta.url), "utf8"), config);
  return {
    manifest,
    query: await artifact("relayQuery"),
    refetchQuery: await artifact("relayRefetchQuery"),
    fragment: await artifact("relay_subscription"),
    deferQuery: await artifact("relayDeferQuery"),
    balance: await artifact("relay_balance"),
    cancel: await artifact("relayCancelMutation"),
  };
}

/** Does what usePaginationFragment does for the demo customer's newest subscription. */
async function openScreen(app, send, variables) {
  const environment = createEnvironment(Network.create(send));
  environment.retain(createOperationDescriptor(app.query, variables));
  const [reference] = (await fetchQuery(environment, app.query, variables).toPromise()).subscriptions.nodes;
  const read = () => environment.lookup(getSelector(app.fragment, reference)).data;
  return { environment, read, refetch: (page) => fetchQuery(environment, app.refetchQuery, { id: read().id, ...page }).toPromise() };
}

const app = await compile();
const origin = await startServer();
const sendText = ({ text }, variables) => post(origin, { query: text, variables });
const vendorIds = ({ edges }) => edges.map(({ node }) => node.vendorId);

const whole = await post(origin, { query: "{ subscriptions(first: 1) { nodes { periods(first: 100) { edges { node { vendorId } } } } } }" });
const allPeriods = vendorIds(whole.data.subscriptions.nodes[0].periods);
assert.equal(allPeriods.length, 26);

const directions = {
  forward: { size: { first: 7 }, next: (info) => info.hasNextPage && { after: info.endCursor }, rows: (n) => allPeriods.slice(0, n) },
  backward: { size: { last: 7 }, next: (info) => info.hasPreviousPage && { before: info.startCursor }, rows: (n) => allPeriods.slice(-n) },
};
for (const [name, { size, next, rows }] of Object.entries(directions)) {
  test(`the runtime pages ${name}`, async () => {
    const screen = await openScreen(app, sendText, size);
    for (const count of [7, 14, 21]) {
      assert.deepEqual(vendorIds(screen.read().periods), rows(count));
      await screen.refetch({ ...size, ...next(screen.read().periods.pageInfo) });
    }
    assert.deepEqual(vendorIds(screen.read().periods), allPeriods);
    assert.equal(next(screen.read().periods.pageInfo), false);
  });
}

test("a refetch goes through node, and updates the same record", async () => {
  const screen = await openScreen(app, sendText, { first: 1 });
  screen.environment.commitUpdate((store) => store.get(screen.read().id).setValue(null, "price"));
  assert.equal(screen.read().price, null);

  assert.match(app.refetchQuery.params.text, /node\(id: \$id\)/);
  await screen.refetch({ first: 1 });
  assert.equal(screen.read().price.product.name, "Dispatch Console");
});

test("the compiler's manifest works as TRUSTED_DOCUMENTS", async () => {
  const persisted = await compile({ persistConfig: { file: "persisted.json" } });
  const strict = await startServer({ settings: { TRUSTED_DOCUMENTS: persisted.manifest } });
  assert.equal(persisted.query.params.text, null);

  for (const parameter of ["documentId", "doc_id", "id"]) {
    const screen = await openScreen(persisted, ({ id }, variables) => post(strict, { [parameter]: id, variables }), { first: 2 });
    await screen.refetch({ first: 2, after: screen.read().periods.pageInfo.endCursor });
    assert.deepEqual(vendorIds(screen.read().periods), allPeriods.slice(0, 4));
  }
  const { errors } = await post(strict, { query: "{ viewer { isStaff } }" });
  assert.equal(errors[0].extensions.code, "FORBIDDEN");
});

test("a mutation updates the store", async () => {
  const writable = await startServer({ settings: { MUTATIONS: "true" } });
  const { environment, read } = await openScreen(app, ({ text }, variables) => post(writable, { query: text, variables }), { first: 1 });
  assert.equal(read().cancelAtPeriodEnd, false);
  await new Promise((onCompleted, onError) => {
    commitMutation(environment, { mutation: app.cancel, variables: { id: read().id }, onCompleted, onError });
  });
  assert.equal(read().cancelAtPeriodEnd, true);
});

for (const defer of [true, false]) {
  test(`the documented network layer fills in a fragment with @defer(if: ${defer})`, async () => {
    const network = createNetwork(`${await startServer({ holdBalances: true })}/graphql`, authorization);
    const environment = createEnvironment(network);
    const operation = createOperationDescriptor(app.deferQuery, { defer });
    environment.retain(operation);
    const balances = () =>
      environment.lookup(operation.fragment).data.commitments.nodes.map((node) => environment.lookup(getSelector(app.balance, node)));

    if (!defer) await releaseBalances();
    let missingAtFirst;
    await new Promise((complete, error) => {
      const next = () => {
        missingAtFirst ??= balances().map(({ isMissingData }) => isMissingData);
        releaseBalances();
      };
      environment.execute({ operation }).subscribe({ next, complete, error });
    });
    assert.deepEqual(missingAtFirst, [defer, defer]);
    assert.deepEqual(balances().map(({ data }) => /^\d+\.\d\d$/.test(data.balanceOn.totalSpend.amount)), [true, true]);
  });
}
