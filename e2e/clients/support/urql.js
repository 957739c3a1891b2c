import { Client, fetchExchange } from "@urql/core";
import { buildSchema, introspectionFromSchema } from "graphql";
import { recipe } from "./project.js";
import { authorization, sdl } from "./server.js";

const { createCache } = await recipe("cacheExchange(", { "introspection.json": introspectionFromSchema(buildSchema(sdl)) });

/** Returns the demo customer's client, by default with the documented cache. */
export const connect = (origin, { cache = createCache(), ...options } = {}) =>
  new Client({ url: `${origin}/graphql`, exchanges: [cache, fetchExchange], fetchOptions: { headers: { authorization } }, ...options });
