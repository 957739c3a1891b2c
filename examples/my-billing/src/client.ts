import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { relayStylePagination } from "@apollo/client/utilities";

export const client = new ApolloClient({
  link: new HttpLink({ uri: "/graphql", headers: { authorization: `Bearer ${import.meta.env.VITE_TOKEN}` } }),
  cache: new InMemoryCache({
    typePolicies: {
      // Apollo takes a type named Subscription for a root, unless another name has that role.
      NoSubscriptionRoot: { subscriptionType: true },
      // It has no id, and each card reads a different part of it.
      Viewer: { merge: true },
      Subscription: { fields: { periods: relayStylePagination() } },
    },
  }),
});
