import { useQuery } from "@apollo/client/react";
import { formatDateRange, formatMoney } from "./format";
import { LoadMore } from "./LoadMore";
import { QueryNotice } from "./Notice";
import { INVOICE_ITEMS, type Invoice, type InvoiceItem } from "./queries";

/** Loads an invoice's items when it is opened, since they cost a vendor call for each invoice. */
export function InvoiceItems({ invoice }: { invoice: Invoice }) {
  const query = useQuery(INVOICE_ITEMS, { variables: { id: invoice.id }, errorPolicy: "all" });
  const items = query.data?.node?.items;
  return (
    <div className="panel">
      <QueryNotice what="this invoice’s items" query={query} empty={!items?.edges.length} />
      {items && items.edges.length > 0 && (
        <>
          <table>
            <tbody>
              {items.edges.map(({ node }) => (
                <tr key={node.vendorId}>
                  <td>{node.name}<TrueUp item={node} /></td>
                  <td>{formatMoney(node.amount)}</td>
                </tr>
              ))}
            </tbody>
            {!items.pageInfo.hasNextPage && <tfoot><tr><td>Tax</td><td>{formatMoney(invoice.taxAmount)}</td></tr></tfoot>}
          </table>
          <LoadMore what="items" pageInfo={items.pageInfo} fetchPage={(after) => query.fetchMore({ variables: { after } })} />
        </>
      )}
    </div>
  );
}

/** Explains a true-up by the commitment period whose spend fell short. */
function TrueUp({ item: { type, commitment, commitmentPeriod: period } }: { item: InvoiceItem }) {
  if (type !== "COMMITMENT_TRUE_UP" || !period) return null;
  return (
    <div className="muted">
      {commitment?.name ?? "Commitment"}, {formatDateRange(period.startDate, period.endDate)}: you
      spent {formatMoney(period.billedTotalSpending)} of {formatMoney(period.amount)}.
    </div>
  );
}
