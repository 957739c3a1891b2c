// A record of all that the server has said, to hold a cache's results against.
import assert from "node:assert/strict";
import { parse, valueFromASTUntyped } from "graphql";

const isRecord = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

/** Returns what tells a value from others of its field: a scalar itself, a record's id, or a list of those. */
function identity(value) {
  if (Array.isArray(value)) return value.map(identity);
  return isRecord(value) ? (value.id ?? value.node?.id ?? "an object") : value;
}

/**
 * Calls `visit` with each field that a result should have. The key names the field, its arguments and
 * its object: by id, or else by the way to it from the nearest object with an id.
 */
function walk(query, variables, data, visit) {
  const { definitions } = parse(query);
  const fragments = new Map(definitions.map((definition) => [definition.name?.value, definition]));

  function fieldsOf({ selectionSet }, object) {
    return selectionSet.selections.flatMap((selection) => {
      if (selection.kind === "Field") return [selection];
      const fragment = selection.kind === "FragmentSpread" ? fragments.get(selection.name.value) : selection;
      const applies = !object.__typename || [object.__typename, "Node"].includes(fragment.typeCondition.name.value);
      return applies ? fieldsOf(fragment, object) : [];
    });
  }

  function descend(parent, value, owner, path) {
    if (Array.isArray(value)) return value.forEach((item, i) => descend(parent, item, `${owner}[${item?.node?.id ?? i}]`, [...path, i]));
    if (!isRecord(value)) return;
    const fields = fieldsOf(parent, value);
    const names = fields.map((field) => (field.alias ?? field.name).value);
    assert.deepEqual(Object.keys(value).filter((name) => !names.includes(name) && name !== "__typename"), [], `${path.join(".")} has fields that were not selected`);
    fields.forEach((field, i) => {
      if (field.name.value === "__typename") return;
      const args = field.arguments.map(({ name, value }) => [name.value, valueFromASTUntyped(value, variables)]).filter(([, value]) => value != null);
      const key = `${value.id ?? owner}.${field.name.value}(${args.map((arg) => arg.join(":")).sort()})`;
      visit(key, value[names[i]], [...path, names[i]].join("."));
      if (field.selectionSet) descend(field, value[names[i]], key, [...path, names[i]]);
    });
  }
  descend(definitions.find(({ kind }) => kind === "OperationDefinition"), data, "root", []);
}

export class Transcript {
  #values = new Set();
  /** The pages of the invoice history. */
  #pages = [];

  /** Notes a response. The null of a failed field is not a value, and nor is a list that holds one. */
  add({ query, variables = {} }, { data, errors = [] }) {
    const failures = errors.map(({ path }) => `${path?.join(".")}.`);
    const hasFailed = (value, path) =>
      Array.isArray(value) ? value.some((item, i) => hasFailed(item, `${path}.${i}`)) : value === null && failures.some((failure) => failure.startsWith(`${path}.`));
    walk(query, variables, data, (key, value, path) => {
      if (!hasFailed(value, path)) this.#values.add(`${key} = ${JSON.stringify(identity(value))}`);
    });
    const page = query.includes("InvoiceHistory") && data?.invoices;
    if (page) this.#pages.push({ after: variables.after || null, ids: identity(page.nodes ?? page.edges), ...page.pageInfo });
  }

  /** Fails unless the server gave each value of a result. If the client reported a failure, its nulls are let through. */
  check(query, variables, { data, failed }) {
    walk(query, variables, data, (key, value, path) => {
      if (failed && [value].flat().includes(null)) return;
      const claim = `${key} = ${JSON.stringify(identity(value))}`;
      assert.ok(this.#values.has(claim), `the server never said ${claim}, at ${path} of ${query}`);
    });
  }

  /** Fails unless a list is made of pages that the server gave, each after the cursor at which the one before ended. */
  checkHistory({ nodes, pageInfo }) {
    const addsUp = (after, ids) => this.#pages.some((page) => {
      if (page.after !== after || page.ids.some((id, i) => id !== ids[i])) return false;
      const rest = ids.slice(page.ids.length);
      return rest.length > 0 ? addsUp(page.endCursor, rest) : page.endCursor === pageInfo.endCursor && page.hasNextPage === pageInfo.hasNextPage;
    });
    assert.ok(addsUp(null, identity(nodes)), `the server's pages never added up to ${nodes.map(({ number }) => number)}`);
    for (const data of nodes) this.check("{ id number status }", {}, { data });
  }
}
