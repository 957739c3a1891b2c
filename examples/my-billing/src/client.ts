import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from "@apollo/client";
import { Defer20220824Handler } from "@apollo/client/incremental";
import { SetContextLink } from "@apollo/client/link/context";
import { typePolicies } from "./cache";
import { refresh, refreshLink } from "./refresh";

/** Where the server is, for queries and PDFs alike. Empty means the page's own origin. */
export const baseUrl = (import.meta.env.VITE_API_URL ?? "").replace(/\/$/, "");

/** Sent with every query and every PDF download. */
export const headers: Record<string, string> = { authorization: `Bearer ${import.meta.env.VITE_TOKEN}` };

export const client = new ApolloClient({
  link: ApolloLink.from([refreshLink, new SetContextLink(() => ({ headers })), new HttpLink({ uri: `${baseUrl}/graphql` })]),
  incrementalHandler: new Defer20220824Handler(),
  cache: new InMemoryCache({ typePolicies }),
});

// Customers pay and change cards in another tab. From their return on, every read skips the server's cache.
document.addEventListener("visibilitychange", () => {
  if (document.visibilityState !== "visible") return;
  headers["cache-control"] = "no-cache";
  refresh(client);
});
