import { useLazyQuery } from "@apollo/client/react";
import { Badge } from "./Badge";
import { formatLocalDay, formatMoney } from "./format";
import { LoadMore } from "./LoadMore";
import { MORE_PERIODS, type Period, type Subscription } from "./queries";

export function Periods({ subscription: { id, periods } }: { subscription: Subscription }) {
  const [fetchPeriods] = useLazyQuery(MORE_PERIODS, { fetchPolicy: "network-only" });
  if (!periods?.edges.length) return <p className="muted">No periods to show.</p>;
  return (
    <div className="panel">
      <table>
        <thead>
          <tr><th>Period from</th><th>Payment</th><th>Amount</th></tr>
        </thead>
        <tbody>
          {periods.edges.map(({ node }) => (
            <tr key={node.id}>
              <td>{formatLocalDay(node.startAt)}</td>
              <td><Payment period={node} /></td>
              {/* The amount due is what the customer pays. The total comes before proration and their balance. */}
              <td>{formatMoney(node.checkout?.amountDue ?? null)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <footer>
        <span className="muted">{periods.totalCount !== null && `${periods.edges.length} of ${periods.totalCount}`}</span>
        <LoadMore what="periods" pageInfo={periods.pageInfo} fetchPage={(after) => fetchPeriods({ variables: { id, after } })} />
      </footer>
    </div>
  );
}

/** Links to the receipt of a paid order, and shows the status of any other: an order exists before it is paid. */
function Payment({ period }: { period: Period }) {
  const order = period.checkout?.receipt;
  if (order?.status === "PAID" && order.url) return <a href={order.url} target="_blank" rel="noreferrer">Receipt {order.number}</a>;
  return <Badge status={order?.status ?? period.status} />;
}
