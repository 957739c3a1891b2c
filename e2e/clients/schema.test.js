import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { buildClientSchema, buildSchema, findBreakingChanges, getIntrospectionQuery, printSchema } from "graphql";
import { post, sdl, startServer } from "./support/server.js";

const baseline = readFileSync(new URL("baseline.graphql", import.meta.url), "utf8");
const breaks = (from, to) => findBreakingChanges(buildSchema(from), buildSchema(to)).map(({ description }) => description);

// At each release, and to accept a break: go run . schema > e2e/clients/baseline.graphql
test("the schema breaks no client of the baseline", () => {
  assert.deepEqual(breaks(baseline, sdl), []);
});

test("the check catches a break, and lets an addition through", () => {
  assert.deepEqual(breaks(baseline, baseline.replace("email: String", "mail: String")), ["Customer.email was removed."]);
  assert.deepEqual(breaks(baseline, baseline.replace("amount: Decimal!", "amount: Decimal")), ["Money.amount changed type from Decimal! to Decimal."]);
  assert.deepEqual(breaks(baseline, `${baseline} extend type Customer { phone: String }`), []);
});

test("Subscription is no root, even in SDL that graphql-js has printed from introspection", async () => {
  const { data } = await post(await startServer(), { query: getIntrospectionQuery() });
  const introspected = buildClientSchema(data);
  for (const schema of [buildSchema(sdl), introspected, buildSchema(printSchema(introspected))]) {
    assert.ok(!schema.getSubscriptionType());
    assert.equal(schema.getMutationType().name, "MutationRoot");
  }
});
