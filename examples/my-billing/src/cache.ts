import type { TypePolicies } from "@apollo/client";
import { relayStylePagination as paged } from "@apollo/client/utilities";

/** The part of the recipe in docs/clients.md that this app's queries need. That page explains each setting. */
export const typePolicies: TypePolicies = {
  NoSubscriptionRoot: { subscriptionType: true },
  ...Object.fromEntries(
    ["Checkout", "Eligibility", "ManualPayment", "Money", "NextCharge", "PaymentMethod", "PendingChange", "Receipt", "Viewer"]
      .map((name) => [name, { merge: true }]),
  ),
  Price: { keyFields: false },
  Query: { fields: { invoices: paged(["accountNumber"]) } },
  Account: { keyFields: ["number"] },
  Invoice: { fields: { items: paged() } },
  Subscription: { fields: { periods: paged() } },
};
