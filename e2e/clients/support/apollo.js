import { ApolloClient, ApolloLink, HttpLink } from "@apollo/client";
import { recipe } from "./project.js";
import { authorization } from "./server.js";

const { createCache } = await recipe("new InMemoryCache");

/** Returns the demo customer's client, with the documented cache, and a record of what it sends. */
export function connect(origin, { links = [], ...options } = {}) {
  const requests = [];
  const http = new HttpLink({
    uri: `${origin}/graphql`,
    headers: { authorization },
    fetch(url, init) {
      const hasText = init.body ? "query" in JSON.parse(init.body) : new URL(url).searchParams.has("query");
      requests.push(`${init.method} ${hasText ? "text" : "hash"}`);
      return fetch(url, init);
    },
  });
  return { client: new ApolloClient({ link: ApolloLink.from([...links, http]), cache: createCache(), ...options }), requests };
}
