import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { Defer20220824Handler } from "@apollo/client/incremental";
import { typePolicies } from "./cache";

/** Sent with every query and every PDF download. */
export const headers = { authorization: `Bearer ${import.meta.env.VITE_TOKEN}` };

export const client = new ApolloClient({
  link: new HttpLink({ uri: "/graphql", headers }),
  incrementalHandler: new Defer20220824Handler(),
  cache: new InMemoryCache({ typePolicies }),
});
