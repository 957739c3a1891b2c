import { useLazyQuery } from "@apollo/client/react";
import { Notice } from "./Card";
import { formatDay, formatMoney, formatWord } from "./format";
import { MORE_PERIODS, type Subscription } from "./queries";

export function Periods({ subscription: { id, periods } }: { subscription: Subscription }) {
  const [fetchPage, { loading, error }] = useLazyQuery(MORE_PERIODS, { fetchPolicy: "network-only" });
  if (!periods) return null;
  if (periods.edges.length === 0) return <p className="muted">No periods yet.</p>;

  // relayStylePagination in client.ts appends the page. If it fails, the rows so far stay and `error` is set.
  const loadMore = () => fetchPage({ variables: { id, after: periods.pageInfo.endCursor } }).catch(() => {});

  return (
    <>
      <table>
        <thead>
          <tr><th>Period from</th><th>Status</th><th>Receipt</th><th>Amount</th></tr>
        </thead>
        <tbody>
          {periods.edges.map(({ node: { id, startAt, status, checkout } }) => (
            <tr key={id}>
              <td>{formatDay(startAt)}</td>
              <td>{status && <span className="status" data-status={status}>{formatWord(status)}</span>}</td>
              <td>
                {checkout?.receipt?.url && (
                  <a href={checkout.receipt.url} target="_blank" rel="noreferrer">{checkout.receipt.number ?? "View"}</a>
                )}
              </td>
              {/* The amount due is what the customer pays. The total comes before proration and their balance. */}
              <td>{formatMoney(checkout?.amountDue ?? null)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {error ? (
        <Notice what="more periods" error={error} retry={loadMore} />
      ) : (
        <footer>
          <span className="muted">{periods.totalCount !== null && `${periods.edges.length} of ${periods.totalCount}`}</span>
          {periods.pageInfo.hasNextPage && <button onClick={loadMore} disabled={loading}>Load more</button>}
        </footer>
      )}
    </>
  );
}
