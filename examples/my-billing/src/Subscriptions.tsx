import { useQuery } from "@apollo/client/react";
import { Card } from "./Card";
import { LoadMore, rowsOf } from "./LoadMore";
import { QueryNotice } from "./Notice";
import { SUBSCRIPTIONS } from "./queries";
import { stateOf } from "./sentences";
import { SubscriptionRow } from "./SubscriptionRow";

/** Leaves the past-due ones to Attention.tsx. A filter on the server would also hide a status that it does not know. */
export function Subscriptions({ customerIds }: { customerIds: string[] }) {
  const query = useQuery(SUBSCRIPTIONS, { variables: { customerIds }, errorPolicy: "all" });
  const all = rowsOf(query.data?.subscriptions);
  const shown = all.filter((subscription) => stateOf(subscription) !== "PAST_DUE");
  return (
    <Card title="Subscriptions" menu={shown.length < all.length && <span className="muted">Past-due ones are above.</span>}>
      <QueryNotice what="your subscriptions" query={query} empty={all.length === 0} />
      <ul>{shown.map((subscription) => <SubscriptionRow key={subscription.id} subscription={subscription} />)}</ul>
      <LoadMore what="subscriptions" list={query.data?.subscriptions} query={query} />
    </Card>
  );
}
