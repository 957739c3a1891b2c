import { useQuery } from "@apollo/client/react";
import { Card } from "./Card";
import { Periods } from "./Periods";
import { SUBSCRIPTIONS } from "./queries";

export function Subscriptions() {
  const query = useQuery(SUBSCRIPTIONS, { errorPolicy: "all" });
  const subscriptions = query.data?.subscriptions?.nodes ?? [];
  return (
    <Card title="Subscriptions" query={query} items={subscriptions} label={({ price }) => price?.product?.name ?? "Subscription"}>
      {({ id }) => <Periods key={id} subscriptionId={id} />}
    </Card>
  );
}
