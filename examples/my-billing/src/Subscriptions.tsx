import { useState } from "react";
import { Card } from "./Card";
import { useFirstRows } from "./list";
import { More } from "./More";
import { needsAttention } from "./owed";
import { SubscriptionRow } from "./SubscriptionRow";
import { replaceIn, type SubscriptionsRead, useAmounts } from "./viewer";

const STEP = 20;

/** Lists the subscriptions with no failed payment. Attention.tsx has the others. */
export function Subscriptions({ subscriptions }: { subscriptions: SubscriptionsRead }) {
  const all = subscriptions.data?.rows ?? [];
  const others = all.filter((s) => !needsAttention(s));
  const [count, setCount] = useState(STEP);
  const { rows, read } = useAmounts("the amounts of your next charges", useFirstRows(others, count));
  const menu = others.length < all.length && <span className="muted">Those with a failed payment are above.</span>;
  return (
    <Card title="Subscriptions" menu={menu} reads={[subscriptions, read]}>
      {subscriptions.data?.hasUnknownCustomer && <p role="alert">We can’t find a customer that your sign-in names.</p>}
      {subscriptions.data?.hasUnknownCustomer === false && all.length === 0 && <p className="muted">There are none.</p>}
      <ul>{rows.map((s) => <SubscriptionRow key={s.id} subscription={s} onChange={replaceIn(subscriptions)} />)}</ul>
      <More what="subscriptions" hasMore={rows.length < others.length} onMore={() => setCount(rows.length + STEP)} />
    </Card>
  );
}
