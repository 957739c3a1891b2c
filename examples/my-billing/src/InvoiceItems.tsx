import { useQuery } from "@apollo/client/react";
import { formatDateRange, formatMoney } from "./format";
import { hasMore, LoadMore, rowsOf } from "./LoadMore";
import { isNonZero, subtract } from "./money";
import { QueryNotice } from "./Notice";
import { INVOICE_ITEMS, type Invoice, type InvoiceItem } from "./queries";

/** Loads an invoice's items when it is opened, since they cost a vendor call for each invoice. */
export function InvoiceItems({ invoice }: { invoice: Invoice }) {
  const query = useQuery(INVOICE_ITEMS, { variables: { id: invoice.id }, errorPolicy: "all" });
  const list = query.data?.node?.items;
  const items = rowsOf(list);
  return (
    <div className="panel">
      <QueryNotice what="this invoice’s items" query={query} empty={items.length === 0} />
      <table>
        <tbody>
          {items.map((item) => (
            <tr key={item.vendorId}>
              <td>{item.name}<TrueUp item={item} /></td>
              <td>{formatMoney(item.amount)}</td>
            </tr>
          ))}
        </tbody>
        {items.length > 0 && !hasMore(list) && <TaxAndTotal invoice={invoice} items={items} />}
      </table>
      <LoadMore what="items" list={list} query={query} />
    </div>
  );
}

/** Tax can be an item of its own. So this shows only the part of the total that the items leave out. */
function TaxAndTotal({ invoice: { amount, taxAmount }, items }: { invoice: Invoice; items: InvoiceItem[] }) {
  const rest = amount && items.flatMap((item) => item.amount ?? []).reduce(subtract, amount);
  const isTax = rest && taxAmount && !isNonZero(subtract(rest, taxAmount));
  return (
    <tfoot>
      {isNonZero(rest) && <tr><td>{isTax ? "Tax" : "Other tax and adjustments"}</td><td>{formatMoney(rest)}</td></tr>}
      <tr><td>Total</td><td>{formatMoney(amount)}</td></tr>
    </tfoot>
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
