// Seeded queries that follow the advice of docs/clients.md. They draw on few records and fields, so that they often overlap in a cache.
import { buildSchema, getNamedType, isLeafType } from "graphql";
import { sdl } from "./server.js";

const schema = buildSchema(sdl);

// The fields to choose from. A `*` stands for a window, and a type that is not here offers all of its fields.
const choices = {
  Query: [
    'invoices(accountNumber: "A-1001" *)', 'invoices(accountNumber: "A-1001" *)', 'invoices(accountNumber: "A-1001" outstanding: true *)',
    'invoice(key: "INV-1001")', 'commitment(key: "CMT-1001")', "subscriptions(*)", "subscriptions(*)", "subscriptions(status: [ACTIVE] *)", "viewer",
  ],
  Viewer: ["isStaff", "accounts", "customers"],
  Account: ["number", "invoices(*)", "commitments(*)"],
  Customer: ["name", "subscriptions(*)"],
  Commitment: ["name", "number", "status", "periods(*)", "periods(*)", "balanceOn"],
  CommitmentPeriod: ["vendorId", "startDate", "amount", "balance"],
  CommitmentBalance: ["vendorId", "totalSpend", "remaining"],
  Invoice: ["number", "status", "balance", "items(*)"],
  InvoiceItem: ["name", "amount"],
  Subscription: ["status", "cancelAtPeriodEnd", "canCancel", "nextCharge", "paymentMethod", "price", "variant", "pendingChange", "periods(*)"],
  SubscriptionPeriod: ["status", "price", "checkout"],
  Checkout: ["amountDue", "paidAt", "receipt"],
  Price: ["amount", "name", "product"],
  PaymentMethod: ["brand", "last4"],
};
const windows = ["first: 1", "last: 1", "first: 2", "last: 2", "first: 5"];

/** Returns makers of operations. `ids` are those of Nodes of different types. */
export function operations({ chance, pick }, ids) {
  function field(type, choice, depth) {
    const text = choice.replace("*", pick(windows));
    const inner = getNamedType(type.getFields()[choice.match(/\w+/)[0]].type);
    if (isLeafType(inner)) return text;
    if (inner.name.endsWith("Edge")) return `${text} { cursor ${field(inner, "node", depth)} }`;
    return `${text} ${selection(inner, depth + 1)}`;
  }

  function selection(type, depth) {
    const offered = (choices[type.name] ?? Object.keys(type.getFields())).filter((choice) => choice !== "id" && (depth < 4 || !choice.includes("*")));
    const names = new Set();
    const fields = Array.from({ length: pick(depth === 0 ? [1, 1, 2] : [1, 2, 3]) }, (_, i) => {
      const choice = pick(offered);
      const name = choice.match(/\w+/)[0];
      const alias = names.has(name) || chance(0.2) ? `f${i}: ` : "";
      names.add(name);
      return alias + field(type, choice, depth);
    });
    return `{ ${type.getFields().id ? "id " : ""}${fields.join(" ")} }`;
  }

  // One alias stands for different fields in different types.
  const fragments = ["... on Invoice { s: number }", "... on Commitment { s: name }", "... on Commitment { t: number }", "... on Customer { t: email }"];
  const nodes = () => `{ nodes(ids: ${JSON.stringify(ids)}) { __typename id ${fragments.filter(() => chance(0.5)).join(" ")} } }`;
  return {
    query: () => (chance(0.12) ? nodes() : selection(schema.getQueryType(), 0)),
    mutation: (name) => `mutation ($id: ID!) { ${name}(id: $id) { refusal subscription ${selection(schema.getType("Subscription"), 4)} } }`,
  };
}
