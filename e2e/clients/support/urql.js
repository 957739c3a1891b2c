import { Client, fetchExchange } from "@urql/core";
import { recipe } from "./project.js";
import { authorization } from "./server.js";

const { createCache } = await recipe("cacheExchange(");

/** Returns the demo customer's client, by default with the documented cache. */
export const connect = (origin, { cache = createCache(), ...options } = {}) =>
  new Client({ url: `${origin}/graphql`, exchanges: [cache, fetchExchange], fetchOptions: { headers: { authorization } }, ...options });
