import { useQuery } from "@apollo/client/react";
import { Card } from "./Card";
import { InvoiceRow } from "./InvoiceRow";
import { LoadMore } from "./LoadMore";
import { QueryNotice } from "./Notice";
import { ACCOUNTS, INVOICES } from "./queries";

export function Invoices() {
  const query = useQuery(ACCOUNTS);
  const accounts = query.data?.viewer.accounts ?? [];
  return (
    <Card title="Invoices">
      <QueryNotice what="your invoices" query={query} empty={accounts.length === 0} />
      {accounts.map(({ number }) => (
        <div key={number}>
          {accounts.length > 1 && <h3>Account {number}</h3>}
          <AccountInvoices accountNumber={number} />
        </div>
      ))}
    </Card>
  );
}

/** Each account has its own query, because a cursor belongs to one account's list. */
function AccountInvoices({ accountNumber }: { accountNumber: string }) {
  const query = useQuery(INVOICES, { variables: { accountNumber }, errorPolicy: "all" });
  const invoices = query.data?.invoices;
  return (
    <>
      <QueryNotice what="your invoices" query={query} empty={!invoices?.edges.length} />
      {invoices && invoices.edges.length > 0 && (
        <>
          <ul>{invoices.edges.map(({ node }) => <InvoiceRow key={node.id} invoice={node} />)}</ul>
          <LoadMore what="invoices" pageInfo={invoices.pageInfo} fetchPage={(after) => query.fetchMore({ variables: { after } })} />
        </>
      )}
    </>
  );
}
