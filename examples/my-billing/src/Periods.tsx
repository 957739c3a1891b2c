import type { ReactNode } from "react";
import { Badge } from "./Badge";
import { formatLocalDay, formatMoney } from "./format";
import { useList } from "./list";
import { isNonZero } from "./money";
import { More } from "./More";
import { Notice } from "./Notice";
import { type Period, PERIODS, type Subscription } from "./queries";
import { failedPeriodNote } from "./sentences";

export function Periods({ subscription }: { subscription: Subscription }) {
  const { read, rows, more, isEmpty } = useList("this subscription’s periods", 6, (query, page) =>
    query(PERIODS, { id: subscription.id, ...page }, (data) => data.subscription?.periods));
  return (
    <div className="panel">
      <Notice reads={[read]} />
      {isEmpty && <p className="muted">There are none.</p>}
      <table>
        <thead hidden={rows.length === 0}><tr><th>Period from</th><th>Payment</th><th>Amount</th></tr></thead>
        {rows.map((period) => (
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
      <More what="periods" {...more} />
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
