import type { FieldMergeFunction, FieldPolicy, TypePolicies } from "@apollo/client";
import { relayStylePagination } from "@apollo/client/utilities";

/** Joins pages. It ignores a page that arrives after its list has started over, which would leave a gap. */
function paged(filters?: string[]): FieldPolicy {
  const policy = relayStylePagination(filters);
  const merge: FieldMergeFunction = (list, page, options) => {
    const after = options.args?.after;
    const follows = !after || list?.edges.some(({ cursor }: { cursor?: string }) => cursor === after);
    return follows ? (policy.merge as FieldMergeFunction)(list, page, options) : list;
  };
  return { ...policy, merge };
}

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
