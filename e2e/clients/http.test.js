import assert from "node:assert/strict";
import { test } from "node:test";
import { auditServer } from "graphql-http";
import { authorization, startServer } from "./support/server.js";

test("all 61 audits of GraphQL over HTTP pass", async () => {
  const results = await auditServer({
    url: `${await startServer()}/graphql`,
    fetchFn: (url, init) => fetch(url, { ...init, headers: { ...init?.headers, authorization } }),
  });
  const failures = results.filter(({ status }) => status !== "ok").map(({ id, name, reason }) => `${id} ${name}: ${reason}`);
  assert.deepEqual(failures, []);
  assert.equal(results.length, 61);
});
