import { formatDateRange, formatMoney } from "./format";
import { useList } from "./list";
import { isNonZero, subtract } from "./money";
import { More } from "./More";
import { Notice } from "./Notice";
import { INVOICE_ITEMS, type Invoice, type InvoiceItem } from "./queries";

/** Loads an invoice's items when it is opened, since they cost a vendor call for each invoice. */
export function InvoiceItems({ invoice }: { invoice: Invoice }) {
  const { read, rows: items, more, isEmpty } = useList("this invoice’s items", 20, (query, page) =>
    query(INVOICE_ITEMS, { id: invoice.id, ...page }, (data) => data.invoice?.items));
  return (
    <div className="panel">
      <Notice reads={[read]} />
      {isEmpty && <p className="muted">There are none.</p>}
      <table>
        <tbody>
          {items.map((item) => (
            <tr key={item.id}>
              <td>{item.name}<TrueUp item={item} /></td>
              <td>{formatMoney(item.amount)}</td>
            </tr>
          ))}
        </tbody>
        {items.length > 0 && !more.hasMore && <TaxAndTotal invoice={invoice} items={items} />}
      </table>
      <More what="items" {...more} />
    </div>
  );
}

/** Tax can be an item of its own. So this shows only the part of the total that the items leave out. */
function TaxAndTotal({ invoice: { amount, taxAmount }, items }: { invoice: Invoice; items: InvoiceItem[] }) {
  const amounts = items.flatMap((item) => item.amount ?? []);
  const rest = amount && amounts.length === items.length ? amounts.reduce(subtract, amount) : null;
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
  if (type !== "COMMITMENT_TRUE_UP" || !period?.amount || !period.billedTotalSpending) return null;
  return (
    <div className="muted">
      {commitment?.name ?? "Commitment"}, {formatDateRange(period.startDate, period.endDate)}: you
      spent {formatMoney(period.billedTotalSpending)} of {formatMoney(period.amount)}.
    </div>
  );
}
