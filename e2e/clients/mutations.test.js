import assert from "node:assert/strict";
import { test } from "node:test";
import { buildSchema, getNamedType, isLeafType } from "graphql";
import { documented } from "./support/project.js";
import { post, sdl, startServer } from "./support/server.js";

const schema = buildSchema(sdl);

/** Selects every field that a customer may read. Of another Node it selects only the id, since a cache stores that record apart. */
function everything(type) {
  const fields = Object.values(type.getFields()).filter(({ astNode }) => !astNode.directives.some(({ name }) => name.value === "staffOnly"));
  return fields.map(({ name, type }) => {
    const inner = getNamedType(type);
    if (isLeafType(inner)) return name;
    return `${name} { ${schema.isSubType(schema.getType("Node"), inner) ? "id" : everything(inner)} }`;
  }).join(" ");
}

test("the documented fragment selects every field that a cancel or a resume alters", async () => {
  const origin = await startServer({ settings: { MUTATIONS: "true" } });
  async function send(query, variables) {
    const { data, errors } = await post(origin, { query, variables });
    assert.equal(errors, undefined);
    return Object.values(data)[0];
  }
  const read = (id) => send(`query ($id: ID!) { subscription(id: $id) { ${everything(schema.getType("Subscription"))} } }`, { id });
  const cancel = documented("fragment Changed", "mutations.md");
  const resume = cancel.replace("subscriptionCancel", "subscriptionResume");

  const { nodes } = await send("{ subscriptions { nodes { id paused restoreAt } } }");
  const [running, paused, pauseScheduled] = [nodes[0], nodes.find(({ paused }) => paused), nodes.find(({ paused, restoreAt }) => restoreAt && !paused)];
  for (const [{ id }, mutation] of [[running, cancel], [running, resume], [paused, cancel], [pauseScheduled, resume], [pauseScheduled, cancel]]) {
    const before = await read(id);
    const { refusal, subscription } = await send(mutation, { id });
    const after = await read(id);
    assert.equal(refusal, null);
    assert.notDeepEqual(after, before);
    assert.deepEqual({ ...before, ...subscription }, after);
  }
});
