// What the page tells a customer about a commitment, and about the spend in each of its periods.
import { formatDate, join } from "./format";
import { isNonZero, subtract } from "./money";
import type { Balance, Commitment, Money } from "./queries";

const isCanceled = (c: Commitment) => Boolean(c.cancellationEffectiveDate || c.status?.startsWith("CANCELED"));

/** A commitment that is canceled as of a later day is still in force. */
export function hasEnded(c: Commitment): boolean {
  const lastDay = isCanceled(c) ? c.cancellationEffectiveDate : c.endDate;
  return c.status === "EVALUATED" || (lastDay ? new Date(`${lastDay}T23:59:59`) < new Date() : isCanceled(c));
}

export function labelOf(c: Commitment): string {
  const state = isCanceled(c) ? (hasEnded(c) ? "(canceled)" : "(ending early)") : hasEnded(c) && "(ended)";
  return join(c.name ?? c.number ?? "Commitment", state);
}

const settlements: Record<string, string> = {
  NO_SETTLEMENT: "Nothing more is owed for ending it early.",
  PERIOD_MINIMUM: "The minimum for the period of the cancellation is owed.",
  FULL_MINIMUM: "The minimum for the whole term is owed.",
};

export function cancellationNote(c: Commitment): string | false {
  const day = c.cancellationEffectiveDate;
  return isCanceled(c) && join(day ? `Canceled: usage counts through ${formatDate(day)}.` : "Canceled.", settlements[c.settlementType ?? ""]);
}

/** Tells whether a canceled commitment's settlement says that this period's minimum is owed. */
function settlementCovers({ settlementType, cancellationEffectiveDate: day }: Commitment, { startDate }: Balance): boolean {
  return settlementType === "FULL_MINIMUM" || (settlementType === "PERIOD_MINIMUM" && Boolean(day && startDate && startDate <= day));
}

/** Names the gap between spend and commitment, which means something else for each kind of commitment. */
export function difference(c: Commitment, period: Balance): { label: string; amount: Money | null; note?: string } {
  const { committedAmount, totalSpend, overage, trueUpAmount, expiredAmount, remaining, status } = period;
  if (isNonZero(overage)) return { label: "Over by", amount: overage };
  if (isNonZero(trueUpAmount)) return { label: "True-up", amount: trueUpAmount, note: "The shortfall below the minimum is billed as a true-up." };
  if (isNonZero(expiredAmount)) return { label: "Expired", amount: expiredAmount, note: "What was prepaid and not used has expired." };

  // `remaining` is zero once a cancellation has taken effect, even if a minimum is still owed.
  const unspent = committedAmount && totalSpend && subtract(committedAmount, totalSpend);
  const isPrepaid = c.prepaymentType === "FULLY_PREPAID";
  const isOpenMinimum = c.type === "MIN_COMMITMENT" && !isPrepaid && status !== "EVALUATED";
  if (isOpenMinimum && isCanceled(c) && settlementCovers(c, period)) return { label: "Shortfall", amount: unspent, note: "This period’s minimum is owed despite the cancellation." };
  const isClosed = status === "EVALUATED" || status === "CANCELED" || (remaining && !isNonZero(remaining) && isNonZero(unspent));
  if (isClosed) return { label: "Unused", amount: unspent, note: "Nothing more can be spent in this period." };
  if (c.type === "MAX_COMMITMENT") return { label: "Room under the cap", amount: remaining };
  if (isPrepaid) return { label: "Prepaid, unused", amount: remaining, note: "What is not used in this period expires." };
  if (isOpenMinimum && !isCanceled(c)) return { label: "Shortfall", amount: remaining, note: "Any shortfall at the end of this period will be billed." };
  return { label: "Unused", amount: remaining };
}
