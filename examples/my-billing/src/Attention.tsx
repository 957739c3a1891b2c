import { skipToken, useQuery } from "@apollo/client/react";
import { type ReactNode, useEffect, useState } from "react";
import { Card } from "./Card";
import { formatMoney } from "./format";
import { InvoiceRow } from "./InvoiceRow";
import { hasMore, LoadMore, rowsOf } from "./LoadMore";
import { totals } from "./money";
import { hasLoaded, QueryNotice } from "./Notice";
import { CARDS, INVOICES, type Money, SUBSCRIPTIONS } from "./queries";
import { cardWarning, nameOf, stateOf } from "./sentences";
import { HowItIsPaid, SubscriptionRow } from "./SubscriptionRow";

/** The amounts that are owed. A null stands for one that is not known, or for rows that have not loaded. */
type Owed = (Money | null)[];

type Props = { accounts: string[]; customerIds: string[]; viewerLoaded: boolean; children: ReactNode };

/** Shows all that needs action, however old it is. So each list here is read to its end. */
export function Attention({ accounts, customerIds, viewerLoaded, children }: Props) {
  const [invoiced, setInvoiced] = useState<Record<string, Owed>>({});
  const skip = customerIds.length === 0;
  const pastDue = useQuery(SUBSCRIPTIONS, skip ? skipToken : { variables: { customerIds, status: ["PAST_DUE", "UNPAID"] }, errorPolicy: "all" });
  const cards = useQuery(CARDS, skip ? skipToken : { variables: { customerIds }, errorPolicy: "all" });
  const failed = rowsOf(pastDue.data?.subscriptions).filter((s) => stateOf(s) === "PAST_DUE");
  const expiring = rowsOf(cards.data?.subscriptions).filter((s) => cardWarning(s) && !failed.some(({ id }) => id === s.id));

  const owed: Owed = [
    ...accounts.flatMap((number) => invoiced[number] ?? [null]),
    ...failed.filter((s) => s.liveMode !== false).map((s) => s.nextCharge?.amountDue ?? null),
  ];
  if (!viewerLoaded || (!skip && (!hasLoaded(pastDue) || hasMore(pastDue.data?.subscriptions)))) owed.push(null);

  return (
    <Card title="Needs your attention">
      <Total owed={owed} />
      {children}
      <div className="columns">
        <div>{accounts.map((number) => <UnpaidInvoices key={number} accountNumber={number} report={setInvoiced} />)}</div>
        <div>
          <ul>
            {failed.map((s) => <SubscriptionRow key={s.id} subscription={s} />)}
            {expiring.map((s) => <li key={s.id} aria-label={nameOf(s)} className="subscription expiring"><b>{nameOf(s)}</b><HowItIsPaid subscription={s} /></li>)}
          </ul>
          <QueryNotice what="your failed payments" query={pastDue} />
          <LoadMore all what="failed payments" list={pastDue.data?.subscriptions} query={pastDue} />
          <QueryNotice what="your cards" query={cards} />
          <LoadMore all what="cards" list={cards.data?.subscriptions} query={cards} />
        </div>
      </div>
    </Card>
  );
}

/** Never passes off a part of what is owed as the whole. */
function Total({ owed }: { owed: Owed }) {
  const known = owed.filter((amount) => amount !== null);
  const complete = known.length === owed.length;
  const amounts = new Intl.ListFormat("en").format(totals(known).map(formatMoney));
  if (amounts) return <p role="status" className="total">You owe {complete ? "" : "at least "}<b>{amounts}</b></p>;
  return <p role="status">{complete ? "No invoice is unpaid, and no payment is past due." : "We can’t tell yet what you owe."}</p>;
}

type Report = (update: (byAccount: Record<string, Owed>) => Record<string, Owed>) => void;

/** Each account has its own query, because a cursor belongs to one account's list. */
function UnpaidInvoices({ accountNumber, report }: { accountNumber: string; report: Report }) {
  const query = useQuery(INVOICES, { variables: { accountNumber, outstanding: true, first: 100 }, errorPolicy: "all" });
  const list = query.data?.invoices;
  const complete = hasLoaded(query) && !hasMore(list);
  useEffect(() => {
    const balances = rowsOf(list).map(({ balance }) => balance);
    report((byAccount) => ({ ...byAccount, [accountNumber]: complete ? balances : [...balances, null] }));
  }, [accountNumber, list, complete, report]);
  return (
    <>
      <ul>{rowsOf(list).toReversed().map((invoice) => <InvoiceRow key={invoice.id} invoice={invoice} />)}</ul>
      <QueryNotice what="your unpaid invoices" query={query} />
      <LoadMore all what="unpaid invoices" list={list} query={query} />
    </>
  );
}
