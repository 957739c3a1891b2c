import { Card } from "./Card";
import { formatMoney, join } from "./format";
import { InvoiceRow } from "./InvoiceRow";
import { totals } from "./money";
import { amountsOwed, needsAttention } from "./owed";
import type { Money } from "./queries";
import { useRead } from "./read";
import { cardWarning, nameOf } from "./sentences";
import { HowItIsPaid, SubscriptionRow } from "./SubscriptionRow";
import { readUnpaidInvoices, replaceIn, type SubscriptionsRead, useAmounts } from "./viewer";

/** Shows all that needs action, however old it is. */
export function Attention({ subscriptions }: { subscriptions: SubscriptionsRead }) {
  const invoices = useRead("your unpaid invoices", readUnpaidInvoices);
  const all = subscriptions.data?.rows ?? [];
  const failed = useAmounts("the amounts of your failed payments", all.filter(needsAttention));
  const expiring = all.filter((s) => s.liveMode !== false && cardWarning(s) && !needsAttention(s));
  const reads = [invoices, subscriptions, failed.read];

  const unknown = join(
    ...(invoices.data?.unknownAccounts ?? []).map((number) => `We can’t find account ${number}, so we can’t read its invoices.`),
    subscriptions.data?.hasUnknownCustomer && "We can’t find a customer that your sign-in names, so we can’t read their subscriptions.",
    invoices.data?.accountCount === 0 && subscriptions.data?.customerCount === 0 && "Your sign-in names no account and no customer.",
  );
  const owed = [
    ...(invoices.data?.rows.map(({ balance }) => balance) ?? [null]),
    ...(subscriptions.data ? [...failed.rows, ...all.filter((s) => !needsAttention(s))].flatMap(amountsOwed) : [null]),
    ...(unknown ? [null] : []),
  ];

  return (
    <Card title="Needs your attention" reads={reads}>
      {unknown && <p role="alert">{unknown}</p>}
      <Total owed={owed} old={reads.some(({ data, error }) => data && error)} />
      <div className="columns">
        <ul>{invoices.data?.rows.map((invoice) => <InvoiceRow key={invoice.id} invoice={invoice} />)}</ul>
        <ul>
          {failed.rows.map((s) => <SubscriptionRow key={s.id} subscription={s} onChange={replaceIn(subscriptions)} />)}
          {expiring.map((s) => <li key={s.id} aria-label={nameOf(s)} className="subscription expiring"><b>{nameOf(s)}</b><HowItIsPaid subscription={s} /></li>)}
        </ul>
      </div>
    </Card>
  );
}

/** A null in `owed` stands for an amount that is not known. The total never passes off a part as the whole, or old data as new. */
function Total({ owed, old }: { owed: (Money | null)[]; old: boolean }) {
  const known = owed.filter((amount) => amount !== null);
  const complete = known.length === owed.length;
  const amounts = new Intl.ListFormat("en").format(totals(known).map(formatMoney));
  if (!amounts && !complete) return <p role="status" className="total">We can’t tell yet what you owe.</p>;
  const nothing = old ? "When we last checked, no invoice was unpaid, and no payment was past due." : "No invoice is unpaid, and no payment is past due.";
  return (
    <>
      <p role="status" className="total">
        {amounts ? <>{old ? "When we last checked, you owed" : "You owe"} {!complete && "at least "}<b>{amounts}</b></> : nothing}
      </p>
      <p className="muted scope">This leaves out test mode, debit memos, and earlier failed payments that are not listed here.</p>
    </>
  );
}
