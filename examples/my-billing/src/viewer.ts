// Reads of all that the token names. They start from `viewer`, because an unfiltered list would show a staff token
// every customer's records. They read each list to its end, because an old debt is still owed.
import { NotFound } from "./errors";
import { readRows } from "./list";
import { ACCOUNTS, AMOUNTS, CUSTOMERS, INVOICES, type Subscription, SUBSCRIPTIONS } from "./queries";
import { type Query, useRead } from "./read";

export const readAccounts = (query: Query) => query(ACCOUNTS, {}, ({ viewer }) => viewer.accounts.map(({ number }) => number));

/** `unknownAccounts` are those that the token names and Zuora does not have. */
export async function readUnpaidInvoices(query: Query) {
  const accounts = await readAccounts(query);
  const readAll = (accountNumber: string) => readRows((page) => query(INVOICES, { accountNumber, outstanding: true, ...page }, (data) => data.invoices));
  const lists = await Promise.all(accounts.map((number) => readAll(number).catch((error) => (error instanceof NotFound ? null : Promise.reject(error)))));
  const rows = lists.flatMap((list) => list?.rows.toReversed() ?? []);
  return { rows, accountCount: accounts.length, unknownAccounts: accounts.filter((_, i) => !lists[i]) };
}

/** `hasUnknownCustomer` means that the token names a customer whom SureCart does not have. */
export async function readSubscriptions(query: Query) {
  const customers = await query(CUSTOMERS, {}, ({ viewer }, failed) => (failed ? null : viewer.customers));
  const customerIds = customers.flatMap((customer) => customer?.id ?? []);
  const list = customerIds.length > 0 ? await readRows((page) => query(SUBSCRIPTIONS, { customerIds, ...page }, (data) => data.subscriptions)) : null;
  return { rows: list?.rows ?? [], customerCount: customers.length, hasUnknownCustomer: customers.includes(null) };
}

export type SubscriptionsRead = ReturnType<typeof useRead<Awaited<ReturnType<typeof readSubscriptions>>>>;

/** Returns a function that puts a mutation's result in place of the subscription's row. */
export const replaceIn = (read: SubscriptionsRead) => (changed: Subscription) =>
  read.update((data) => ({ ...data, rows: data.rows.map((row) => (row.id === changed.id ? changed : row)) }));

/** Adds `nextCharge.amountDue` to rows once it arrives. A renewal's amount costs a vendor call, so no row waits for it. */
export function useAmounts(what: string, subscriptions: Subscription[]) {
  const charged = subscriptions.filter(({ nextCharge }) => nextCharge);
  const read = useRead(what, async (query) => {
    const amounts = [];
    for (let from = 0; from < charged.length; from += 100) {
      const ids = charged.slice(from, from + 100).map(({ id }) => id);
      amounts.push(...(await query(AMOUNTS, { ids }, ({ nodes }, failed) => (failed && nodes.includes(null) ? null : nodes))));
    }
    return amounts;
  }, charged.map(({ id, status, nextCharge }) => [id, status, nextCharge?.at]));

  const rows = subscriptions.map((s) => {
    // The two reads are made at different times. If they disagree on the status or the day, the amount is another charge's.
    const match = read.data?.find((other) => other?.id === s.id && other.status === s.status && other.nextCharge?.at === s.nextCharge?.at);
    return match ? { ...s, nextCharge: match.nextCharge } : s;
  });
  // With nothing to read, or none read so far, there is no data that could be old.
  return { rows, read: { ...read, data: read.data?.length ? read.data : undefined, loading: read.loading && charged.length > 0 } };
}
