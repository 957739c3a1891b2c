import { useQuery } from "@apollo/client/react";
import { Attention } from "./Attention";
import { Commitments } from "./Commitments";
import { Invoices } from "./Invoices";
import { hasLoaded, QueryNotice } from "./Notice";
import { ACCOUNTS, CUSTOMERS } from "./queries";
import { Subscriptions } from "./Subscriptions";

/** Starts from `viewer`, because an unfiltered list would show a staff token every customer's records. */
export function App() {
  // A vendor's failure nulls only the fields that needed it. "all" keeps the rest.
  const zuora = useQuery(ACCOUNTS, { errorPolicy: "all" });
  const sureCart = useQuery(CUSTOMERS, { errorPolicy: "all" });
  const accounts = zuora.data?.viewer.accounts.map(({ number }) => number) ?? [];
  const customerIds = sureCart.data?.viewer.customers.flatMap((customer) => customer?.id ?? []) ?? [];
  return (
    <>
      <h1>My billing</h1>
      <Attention accounts={accounts} customerIds={customerIds} viewerLoaded={hasLoaded(zuora) && hasLoaded(sureCart)}>
        <QueryNotice what="your accounts" query={zuora} />
        <QueryNotice what="your subscriptions" query={sureCart} />
      </Attention>
      <div className="column">
        {accounts.map((number) => {
          const props = { accountNumber: number, subtitle: accounts.length > 1 ? number : undefined };
          return [<Commitments key="commitments" {...props} />, <Invoices key="invoices" {...props} />];
        })}
      </div>
      {customerIds.length > 0 && <Subscriptions customerIds={customerIds} />}
    </>
  );
}
