// The server and graphql-js must agree on which requests are refused. SEED and CASES try others.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { buildSchema, getIntrospectionQuery, graphql } from "graphql";
import { generator } from "./support/generate.js";
import { documented } from "./support/project.js";
import { authorization, post, sdl, startServer } from "./support/server.js";

const origin = await startServer({ settings: { CALLER_RATE_LIMIT: "off", SURECART_RATE_LIMIT: "off", ZUORA_RATE_LIMIT: "off" } });
const schema = buildSchema(sdl + documented("directive @defer"));

function parseDate(text) {
  if (typeof text !== "string" || new Date(text).toISOString().slice(0, 10) !== text) throw new Error("not a date");
  return text;
}
Object.assign(schema.getType("Date"), { parseValue: parseDate, parseLiteral: ({ kind, value }) => parseDate(kind === "StringValue" && value) });

// What the server refuses before it runs, and graphql-js 16 only as a field error, or not at all.
const stricter = {
  "a null variable where null is not allowed": (message) => /^variable \$\w+ cannot be null/.test(message),
  "a subscription operation": (message) => message.includes('operation type "subscription"'),
  "one alias for __typename and for a String!": (message, { query }) => /conflicting types "String!" and "String"/.test(message) && /\ba: ?__typename/.test(query),
  "a query past a limit": (message) => message.includes("the limit is"),
  "an ID written as a number of over 64 bits": (message, { variables }) =>
    /ID.* \d{20}/.test(message) || variables[message.match(/^variable \$(\w+) takes a string/)?.[1]] > 2 ** 63,
};

test("generated requests are refused by both or by neither, and none is a server error", async (t) => {
  const next = generator(schema, Number(process.env.SEED ?? 1));
  const odd = readFileSync(new URL("fixtures/odd-documents.txt", import.meta.url), "utf8").trim().split("\n"); // which it never makes
  const counts = { served: 0, refused: 0 };
  const disagreements = [];
  for (let i = 0; i < Number(process.env.CASES ?? 4000); i++) {
    const request = i < odd.length ? { query: odd[i], variables: {} } : next();
    const headers = { authorization, "content-type": "application/json", accept: i % 2 ? "application/json" : "multipart/mixed" };
    const response = await fetch(`${origin}/graphql`, { method: "POST", headers, body: JSON.stringify(request) });
    const body = await response.text();
    const ours = response.headers.get("content-type").includes("json") ? JSON.parse(body) : { data: "in parts" };
    const theirs = await graphql({ schema, source: request.query, variableValues: request.variables, operationName: request.operationName });

    const onlyOursRefuses = "data" in theirs && !("data" in ours);
    const exception = onlyOursRefuses && Object.keys(stricter).find((name) => stricter[name](ours.errors[0].message, request));
    const outcome = exception || ("data" in ours ? "served" : "refused");
    counts[outcome] = (counts[outcome] ?? 0) + 1;
    if (response.status !== 200 || body.includes('"INTERNAL"') || (!exception && "data" in ours !== "data" in theirs)) {
      disagreements.push({ ...request, ours: body.slice(0, 300), theirs: "data" in theirs ? "served" : theirs.errors[0].message });
    }
  }
  t.diagnostic(JSON.stringify(counts));
  disagreements.sort((a, b) => a.query.length - b.query.length);
  assert.equal(disagreements.length, 0, JSON.stringify(disagreements.slice(0, 12), null, 1));
  assert.ok(Math.min(counts.served, counts.refused) > (counts.served + counts.refused) / 4, "the requests are too much alike");
});

test("introspection describes each of the schema's own types as graphql-js does", async () => {
  const query = getIntrospectionQuery({ specifiedByUrl: true, inputValueDeprecation: true, oneOf: true });
  const byName = (a, b) => a.name.localeCompare(b.name);
  const ownTypes = ({ data }) =>
    JSON.parse(JSON.stringify(data.__schema.types))
      .filter(({ name }) => schema.getType(name)?.astNode)
      .map((type) => ({ ...type, possibleTypes: type.possibleTypes?.sort(byName) }))
      .sort(byName);
  assert.deepEqual(ownTypes(await post(origin, { query })), ownTypes(await graphql({ schema, source: query })));
});
