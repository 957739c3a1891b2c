import type { ErrorLike } from "@apollo/client";
import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { Notice } from "./Card";
import { formatDay, formatMoney, formatStatus } from "./format";
import { PERIODS } from "./queries";

export function Periods({ subscriptionId }: { subscriptionId: string }) {
  const { data, error, loading, fetchMore, refetch } = useQuery(PERIODS, { variables: { id: subscriptionId } });
  const [moreError, setMoreError] = useState<ErrorLike>();
  const periods = data?.subscription?.periods;
  if (error) return <Notice what="its periods" error={error} retry={() => refetch().catch(() => {})} />;
  if (!periods) return <p className="muted">{loading ? "Loading…" : "No periods yet."}</p>;

  // relayStylePagination in client.ts appends the page. If it fails, the rows so far stay.
  function loadMore() {
    setMoreError(undefined);
    fetchMore({ variables: { after: periods?.pageInfo.endCursor } }).catch(setMoreError);
  }

  return (
    <>
      <table>
        <thead>
          <tr><th>Period from</th><th>Status</th><th>Total</th></tr>
        </thead>
        <tbody>
          {periods.edges.map(({ node }) => (
            <tr key={node.id}>
              <td>{formatDay(node.startAt)}</td>
              <td>{node.status && <span className="status" data-status={node.status}>{formatStatus(node.status)}</span>}</td>
              <td>{formatMoney(node.checkout?.totalAmount ?? null)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {moreError ? (
        <Notice what="more periods" error={moreError} retry={loadMore} />
      ) : (
        <footer>
          <span className="muted">{periods.totalCount !== null && `${periods.edges.length} of ${periods.totalCount}`}</span>
          {periods.pageInfo.hasNextPage && <button onClick={loadMore} disabled={loading}>Load more</button>}
        </footer>
      )}
    </>
  );
}
