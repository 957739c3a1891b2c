import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { buildClientSchema, buildSchema, findBreakingChanges, getIntrospectionQuery, printSchema } from "graphql";
import { documented } from "./support/project.js";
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

// Tools bring their own graphql-js, which is often older than ours. "graphql" is the newest 16.
for (const name of ["graphql-15", "graphql-16.0", "graphql-16.11", "graphql"]) {
  test(`${name} builds the schema from introspection, and reads back what it prints`, async () => {
    const graphql = await import(name);
    const origin = await startServer();
    const everything = { specifiedByUrl: true, directiveIsRepeatable: true, schemaDescription: true, inputValueDeprecation: true, oneOf: true };
    for (const options of [{}, everything]) {
      // Version 15 spells specifiedByURL as a draft did.
      if (name === "graphql-15") delete options.specifiedByUrl;
      const { data, errors } = await post(origin, { query: graphql.getIntrospectionQuery(options) });
      assert.equal(errors, undefined);
      const schema = graphql.buildClientSchema(data);
      assert.deepEqual(graphql.validateSchema(schema), []);
      assert.deepEqual(breaks(sdl, graphql.printSchema(schema)), []);
      // printSchema leaves out the built-in directives. Code generators print and parse those too.
      for (const { name, locations } of data.__schema.directives) graphql.parse(`directive @${name} on ${locations.join(" | ")}`);
    }
  });
}

test("the cache keys for mobile clients name types and fields that exist", () => {
  const schema = buildSchema(`${sdl} directive @typePolicy(keyFields: String!) on OBJECT | INTERFACE ${documented("@typePolicy")}`);
  for (const name of ["Node", "Price"]) {
    const type = schema.getType(name);
    assert.ok(type.extensionASTNodes[0].directives[0].arguments[0].value.value in type.getFields());
  }
});
