import { Attention } from "./Attention";
import { Card } from "./Card";
import { Commitments } from "./Commitments";
import { Invoices } from "./Invoices";
import { place } from "./place";
import { useRead } from "./read";
import { Subscriptions } from "./Subscriptions";
import { readAccounts, readSubscriptions } from "./viewer";

export function App() {
  const accounts = useRead("your accounts", readAccounts);
  // Two cards share this read, so each subscription is always in exactly one of them.
  const subscriptions = useRead("your subscriptions", readSubscriptions);
  return (
    <>
      <h1>My billing</h1>
      <Attention subscriptions={subscriptions} />
      <div className="column" {...place("accounts")}>
        {!accounts.data && ["Commitments", "Past invoices"].map((title) => <Card key={title} title={title} reads={[accounts]} />)}
        {accounts.data?.flatMap((number, _, all) => {
          const props = { accountNumber: number, subtitle: all.length > 1 ? number : undefined };
          return [<Commitments key={`commitments ${number}`} {...props} />, <Invoices key={`invoices ${number}`} {...props} />];
        })}
      </div>
      {subscriptions.data?.customerCount !== 0 && <Subscriptions subscriptions={subscriptions} />}
    </>
  );
}
