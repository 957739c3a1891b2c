import Relay from "relay-runtime";
import { documented, project, recipe } from "./project.js";
import { sdl } from "./server.js";

export const { createNetwork } = await recipe("meros(");

export const createEnvironment = (network, options) => new Relay.Environment({ network, store: new Relay.Store(new Relay.RecordSource()), ...options });

/** Runs Relay's compiler on a module named relay.js, and on the documented fragment. */
export function compile(source, config) {
  const app = project({
    "package.json": { type: "commonjs" }, // the artifacts import each other with no extension
    "schema.graphql": sdl + documented("directive @defer"),
    "relay.js": source,
    "InvoiceHistory.js": `graphql\`${documented("fragment InvoiceHistory")}\``,
    "persisted.json": {},
    "relay.config.json": { src: ".", schema: "schema.graphql", language: "javascript", eagerEsModules: false, noSourceControl: true, ...config },
  });
  app.run("relay-compiler", "--noWatchman");
  return { manifest: app.path("persisted.json"), artifact: async (name) => (await app.import(`__generated__/${name}.graphql.js`)).default };
}
