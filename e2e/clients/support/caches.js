// The three clients behind one interface, so that one test can drive them all.
//
// Each is made from a server's origin, the operations that it will run, and settings that replace the documented ones. It has:
//   run(operation, variables)  sends it, and gives { data, failed }
//   cached(operation)          what the cache alone gives, or nothing
//   loadPage(after)            loads a page of the documented invoice history; with no cursor, it starts over
//   history()                  the cached history as { nodes, pageInfo }, or nothing
import { gql } from "@apollo/client";
import Relay from "relay-runtime";
import { connect as connectApollo } from "./apollo.js";
import { documented } from "./project.js";
import { compile, createEnvironment, createNetwork } from "./relay.js";
import { authorization } from "./server.js";
import { connect as connectUrql } from "./urql.js";

const historyQuery = documented("query InvoiceHistory");
const isMutation = (operation) => operation.startsWith("mutation");

/** Turns a rejection into a failed result, unless it is a mistake in the code under test. */
const settle = (promise) => promise.then((data) => ({ data }), (error) => (error instanceof TypeError ? Promise.reject(error) : { failed: true }));

function apollo(origin, _operations, settings) {
  const { client } = connectApollo(origin, settings);
  const send = (operation, variables) =>
    isMutation(operation) ? client.mutate({ mutation: gql(operation), variables }) : client.query({ query: gql(operation), fetchPolicy: "network-only" });
  const history = client.watchQuery({ query: gql(historyQuery) });
  return {
    run: (operation, variables) => settle(send(operation, variables).then(({ data }) => data)),
    cached: (operation) => client.readQuery({ query: gql(operation) }),
    loadPage: (after) => settle(after ? history.fetchMore({ variables: { after } }) : send(historyQuery)),
    history: () => client.readQuery({ query: gql(historyQuery) })?.invoices,
  };
}

function urql(origin, _operations, settings) {
  const client = connectUrql(origin, settings);
  const pageQuery = historyQuery.replace(/@connection\(.*?\)/, "");
  async function run(operation, variables) {
    const { data, error } = await (isMutation(operation) ? client.mutation(operation, variables) : client.query(operation, variables, { requestPolicy: "network-only" }));
    return { data, failed: Boolean(error) };
  }
  const cached = (operation, variables) => client.readQuery(operation, variables, { requestPolicy: "cache-only" })?.data;
  // This is what the documented components show together: each page, followed by the page after its endCursor.
  function history(after = "") {
    const page = cached(pageQuery, { after })?.invoices;
    const rest = page?.pageInfo.hasNextPage && history(page.pageInfo.endCursor);
    return rest ? { nodes: [...page.nodes, ...rest.nodes], pageInfo: rest.pageInfo } : page;
  }
  return { run, cached, loadPage: (after = "") => run(pageQuery, { after }), history };
}

async function relay(origin, operations, settings) {
  const nameOf = (operation) => `relay${operations.indexOf(operation)}${isMutation(operation) ? "Mutation" : "Query"}`;
  const named = (operation) => operation.replace(/^(query|mutation)?/, (kind) => `${kind || "query"} ${nameOf(operation)}`);
  const { artifact } = compile([...new Set(operations)].map((operation) => `graphql\`${named(operation)}\`;`).join("\n"));
  const requests = new Map(await Promise.all(operations.map(async (operation) => [operation, await artifact(nameOf(operation))])));
  const [pageQuery, fragment] = [await artifact("InvoiceHistoryQuery"), await artifact("InvoiceHistory")];

  const environment = createEnvironment(createNetwork(`${origin}/graphql`, authorization), settings);
  async function send(request, variables = {}) {
    const operation = Relay.createOperationDescriptor(request, variables);
    environment.retain(operation);
    await new Promise((complete, error) => environment.execute({ operation }).subscribe({ complete, error }));
    return environment.lookup(operation.fragment).data;
  }
  function cached(request) {
    const operation = Relay.createOperationDescriptor(request, {});
    return environment.check(operation).status === "available" ? environment.lookup(operation.fragment).data : undefined;
  }
  return {
    run: (operation, variables) => settle(send(requests.get(operation), variables)),
    cached: (operation) => cached(requests.get(operation)),
    loadPage: (after) => settle(send(pageQuery, { after })),
    history() {
      const root = cached(pageQuery);
      const list = root && environment.lookup(Relay.getSelector(fragment, root)).data.invoices;
      return list && { nodes: list.edges.map(({ node }) => node), pageInfo: list.pageInfo };
    },
  };
}

export const caches = { Apollo: apollo, urql, Relay: relay };
