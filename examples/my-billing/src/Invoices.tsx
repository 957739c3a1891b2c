import { useQuery } from "@apollo/client/react";
import { Card } from "./Card";
import { InvoiceRow } from "./InvoiceRow";
import { LoadMore, rowsOf } from "./LoadMore";
import { isNotConfigured, QueryNotice } from "./Notice";
import { INVOICES } from "./queries";

/** Lists the invoices on which nothing is owed. Attention.tsx has the others. */
export function Invoices({ accountNumber, subtitle }: { accountNumber: string; subtitle?: string }) {
  const query = useQuery(INVOICES, { variables: { accountNumber, outstanding: false, first: 5 }, errorPolicy: "all" });
  const invoices = rowsOf(query.data?.invoices);
  if (isNotConfigured(query)) return null;
  return (
    <Card title="Past invoices" subtitle={subtitle}>
      <QueryNotice what="your invoices" query={query} empty={invoices.length === 0} />
      <ul>{invoices.map((invoice) => <InvoiceRow key={invoice.id} invoice={invoice} />)}</ul>
      <LoadMore what="invoices" list={query.data?.invoices} query={query} />
    </Card>
  );
}
