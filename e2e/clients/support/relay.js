import Relay from "relay-runtime";
import { documented, project, recipe } from "./project.js";
import { sdl } from "./server.js";

const { getDataID } = await recipe("getDataID");

export const createEnvironment = (network) => new Relay.Environment({ network, getDataID, store: new Relay.Store(new Relay.RecordSource()) });

/** Runs Relay's compiler on a module named relay.js. */
export function compile(source, config) {
  const app = project({
    "package.json": { type: "commonjs" }, // the artifacts import each other with no extension
    "schema.graphql": sdl + documented("directive @defer"),
    "relay.js": source,
    "persisted.json": {},
    "relay.config.json": { src: ".", schema: "schema.graphql", language: "javascript", eagerEsModules: false, noSourceControl: true, ...config },
  });
  app.run("relay-compiler", "--noWatchman");
  return { manifest: app.path("persisted.json"), artifact: async (name) => (await app.import(`__generated__/${name}.graphql.js`)).default };
}
