import { useQuery } from "@apollo/client/react";
import { Card } from "./Card";
import { Periods } from "./Periods";
import { SUBSCRIPTIONS, type Subscription } from "./queries";
import { Renewal } from "./Renewal";

const productName = ({ price }: Subscription) => price?.product?.name ?? "Subscription";

export function Subscriptions() {
  const query = useQuery(SUBSCRIPTIONS, { errorPolicy: "all" });
  return (
    <Card title="Subscriptions" query={query} items={query.data?.subscriptions?.nodes ?? []} label={productName}>
      {(subscription) => (
        <div key={subscription.id}>
          <Renewal subscription={subscription} />
          <Periods subscription={subscription} />
        </div>
      )}
    </Card>
  );
}
