import { useLazyQuery } from "@apollo/client/react";
import type { ReactNode } from "react";
import { Badge } from "./Badge";
import { formatLocalDay, formatMoney } from "./format";
import { LoadMore, rowsOf } from "./LoadMore";
import { isNonZero } from "./money";
import { MORE_PERIODS, type Period, type Subscription } from "./queries";
import { failedPeriodNote } from "./sentences";

export function Periods({ subscription }: { subscription: Subscription }) {
  const { id, periods } = subscription;
  const [fetchPeriods, { loading }] = useLazyQuery(MORE_PERIODS, { fetchPolicy: "network-only" });
  if (!periods?.edges.length) return <p className="muted">No periods to show.</p>;
  return (
    <div className="panel">
      <table>
        <thead>
          <tr><th>Period from</th><th>Payment</th><th>Amount</th></tr>
        </thead>
        {rowsOf(periods).map((period) => (
          <tbody key={period.id}>
            <tr>
              <td>{formatLocalDay(period.startAt)}</td>
              <td><Payment period={period} /></td>
              {/* The amount due is what the customer pays. The total comes before proration and their balance. */}
              <td>{formatMoney(period.checkout?.amountDue)}</td>
            </tr>
            {isNonZero(period.checkout?.refundedAmount) && <Note>{formatMoney(period.checkout?.refundedAmount)} was refunded.</Note>}
            {period.status === "PAYMENT_FAILED" && <Note>{failedPeriodNote(period, subscription)}</Note>}
          </tbody>
        ))}
      </table>
      <footer>
        <span className="muted">{periods.totalCount !== null && `${periods.edges.length} of ${periods.totalCount}`}</span>
        <LoadMore what="periods" list={periods} query={{ loading, fetchMore: ({ variables }) => fetchPeriods({ variables: { id, ...variables } }) }} />
      </footer>
    </div>
  );
}

const Note = ({ children }: { children: ReactNode }) => <tr><td colSpan={3} className="note">{children}</td></tr>;

/** Links to the receipt of a paid order, and shows the status of any other: an order exists before it is paid. */
function Payment({ period }: { period: Period }) {
  const order = period.checkout?.receipt;
  if (order?.status === "PAID" && order.url) return <a href={order.url} target="_blank" rel="noreferrer">Receipt {order.number}</a>;
  return <Badge status={order?.status ?? period.status} />;
}
