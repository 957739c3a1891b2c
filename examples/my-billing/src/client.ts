import { ApolloClient, HttpLink, InMemoryCache, makeVar } from "@apollo/client";
import { SetContextLink } from "@apollo/client/link/context";

/** Where the server is, for queries and PDFs alike. Empty means the page's own origin. */
export const baseUrl = (import.meta.env.VITE_API_URL ?? "").replace(/\/$/, "");

/** How long the page waits for a GraphQL response, in milliseconds. The server gives up sooner, so only a dead network takes this long. */
export const TIMEOUT = 60_000;

/** Counts the calls of `refresh`. Every read runs again when it changes. */
export const refreshes = makeVar(0);

/** Reads all that is on the page again. */
export const refresh = () => void refreshes(refreshes() + 1);

const token = import.meta.env.VITE_TOKEN?.replace(/^(authorization:\s*)?(bearer\s+)?/i, "");

/** Returns the headers for a query or a PDF. From the first refresh on, they also skip the server's cache. */
export const headers = (): Record<string, string> => ({
  authorization: `Bearer ${token}`,
  ...(refreshes() > 0 && { "cache-control": "no-cache" }),
});

export const client = new ApolloClient({
  link: new SetContextLink(() => ({ headers: headers() })).concat(new HttpLink({ uri: `${baseUrl}/graphql` })),
  // Apollo requires a cache, but every operation here is "no-cache": see read.ts.
  cache: new InMemoryCache(),
  // A refresh must not share the response to a request that was sent before it.
  queryDeduplication: false,
});
