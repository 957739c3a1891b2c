import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { Defer20220824Handler } from "@apollo/client/incremental";
import { relayStylePagination } from "@apollo/client/utilities";

export const client = new ApolloClient({
  link: new HttpLink({ uri: "/graphql", headers: { authorization: `Bearer ${import.meta.env.VITE_TOKEN}` } }),
  incrementalHandler: new Defer20220824Handler(),
  cache: new InMemoryCache({
    typePolicies: {
      // Apollo takes a type named Subscription for a root, unless another name has that role.
      NoSubscriptionRoot: { subscriptionType: true },
      Subscription: { fields: { periods: relayStylePagination() } },
    },
  }),
});
