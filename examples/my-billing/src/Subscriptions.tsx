import { useQuery } from "@apollo/client/react";
import { Card } from "./Card";
import { QueryNotice } from "./Notice";
import { SUBSCRIPTIONS, type Subscription } from "./queries";
import { stateOf } from "./sentences";
import { SubscriptionRow } from "./SubscriptionRow";

/** Puts past-due subscriptions first, since they need the customer to act. */
const rank = (subscription: Subscription) => (stateOf(subscription) === "PAST_DUE" ? 0 : 1);

export function Subscriptions() {
  const query = useQuery(SUBSCRIPTIONS, { errorPolicy: "all" });
  const subscriptions = query.data?.subscriptions?.nodes.toSorted((a, b) => rank(a) - rank(b)) ?? [];
  return (
    <Card title="Subscriptions">
      <QueryNotice what="your subscriptions" query={query} empty={subscriptions.length === 0} />
      <ul>{subscriptions.map((subscription) => <SubscriptionRow key={subscription.id} subscription={subscription} />)}</ul>
    </Card>
  );
}
