import { Card } from "./Card";
import { InvoiceRow } from "./InvoiceRow";
import { useList } from "./list";
import { More } from "./More";
import { INVOICES } from "./queries";

/** Lists the invoices on which nothing is owed. Attention.tsx has the others. */
export function Invoices({ accountNumber, subtitle }: { accountNumber: string; subtitle?: string }) {
  const { read, rows, more, isEmpty } = useList("your invoices", 5, (query, page) =>
    query(INVOICES, { accountNumber, outstanding: false, ...page }, (data) => data.invoices));
  return (
    <Card title="Past invoices" subtitle={subtitle} reads={[read]}>
      {isEmpty && <p className="muted">There are none.</p>}
      <ul>{rows.map((invoice) => <InvoiceRow key={invoice.id} invoice={invoice} />)}</ul>
      <More what="invoices" {...more} />
    </Card>
  );
}
