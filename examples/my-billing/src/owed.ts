// What a subscription owes. Its row and the total both come from here, so that they agree.
import { subtract } from "./money";
import type { Money, Period, Subscription } from "./queries";

export const isPastDue = ({ status }: Subscription) => status === "PAST_DUE" || status === "UNPAID";

/** Returns the failed ones among the newest periods, which come with the subscription. */
export const failedPeriods = (s: Subscription) => s.periods?.nodes.filter(({ status }) => status === "PAYMENT_FAILED") ?? [];

/** Returns the failed periods that will be tried again, without the one that a past-due subscription's `nextCharge` stands for. */
export const otherRetries = (s: Subscription) => failedPeriods(s).slice(isPastDue(s) ? 1 : 0).filter((period) => period.nextPaymentRetryAt);

export const needsAttention = (s: Subscription) => isPastDue(s) || otherRetries(s).length > 0;

export function unpaidAmount({ checkout }: Period): Money | null {
  return checkout?.amountDue && checkout.paidAmount ? subtract(checkout.amountDue, checkout.paidAmount) : null;
}

/** Returns the amounts that count towards the total, with null for each that is not known. */
export function amountsOwed(s: Subscription): (Money | null)[] {
  if (s.liveMode === false) return [];
  const pastDue = isPastDue(s) ? [s.nextCharge?.amountDue ?? null] : [];
  return [...pastDue, ...(s.periods ? otherRetries(s).map(unpaidAmount) : [null])];
}
