import type { TypePolicies } from "@apollo/client";
import { relayStylePagination as paged } from "@apollo/client/utilities";

/**
 * The part of the recipe in docs/clients.md that this app needs. Its queries agree on the fields of a card
 * or a price, so it does without the recipe's document transform.
 */
export const typePolicies: TypePolicies = {
  NoSubscriptionRoot: { subscriptionType: true },
  Viewer: { merge: true },
  NextCharge: { merge: (old, next, { mergeObjects }) => (old?.at === next?.at ? mergeObjects(old, next) : next) },
  Query: {
    fields: {
      commitments: paged(["accountNumber", "type"]),
      invoices: paged(["accountNumber", "outstanding", "startDate", "endDate"]),
      subscriptions: paged(["ids", "customerIds", "status", "liveMode"]),
    },
  },
  Invoice: { fields: { items: paged() } },
  Subscription: { fields: { periods: paged() } },
};
