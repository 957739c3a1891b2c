// What the page tells a customer about a subscription in each of its states.
import { formatDate, formatLocalDay, formatLocalTime, formatMoney } from "./format";
import { subtract } from "./money";
import type { Payer, Period, Price, Refusal, Subscription } from "./queries";

type State = "PAUSED" | "ENDED" | "NOT_STARTED" | "PAST_DUE" | "PAUSE_SCHEDULED" | "ENDING" | "TRIAL" | "CHANGING_PLAN" | "ACTIVE";

export const nameOf = (s: Payer) => s.price?.product?.name ?? "Subscription";

/** Returns the state that matters most to the customer. `status` alone won't do: a paused subscription is CANCELED. */
export function stateOf(s: Subscription): State | null {
  if (s.paused) return "PAUSED";
  if (s.status === "CANCELED" || s.status === "COMPLETED") return "ENDED";
  if (s.status === "INCOMPLETE") return "NOT_STARTED";
  if (s.status === "PAST_DUE" || s.status === "UNPAID") return "PAST_DUE";
  if (s.status !== "ACTIVE" && s.status !== "TRIALING") return null;
  if (s.cancelAtPeriodEnd) return s.restoreAt ? "PAUSE_SCHEDULED" : "ENDING";
  if (s.status === "TRIALING") return "TRIAL";
  return s.pendingChange ? "CHANGING_PLAN" : "ACTIVE";
}

export function whatIsNext(s: Subscription): string {
  switch (stateOf(s)) {
    case "PAUSED":
      return `Paused. ${restart(s)}`;
    case "ENDED":
      return s.endedAt ? `Ended on ${formatLocalDay(s.endedAt)}.` : "Ended.";
    case "NOT_STARTED":
      return "It starts once its first payment goes through.";
    case "PAST_DUE":
      return join(failedPayment(s), s.cancelAtPeriodEnd ? `${stop(s)} The payment is still owed.` : planChange(s));
    case "PAUSE_SCHEDULED":
      return join(trial(s), stop(s));
    case "ENDING":
      return join(trial(s), stop(s), "It won’t renew.");
    case "TRIAL":
    case "CHANGING_PLAN":
    case "ACTIVE":
      return join(trial(s), planChange(s), nextPayment(s));
    case null:
      return "Please ask the store where this subscription stands.";
  }
}

/** Warns of a card that expires before it is next charged. A card works to the end of its month. */
export function cardWarning({ paymentMethod: card, manualPayment, nextCharge, restoreAt }: Payer): string | undefined {
  if (manualPayment || !card?.expYear || !card.expMonth || !(nextCharge || restoreAt)) return;
  const expiry = new Date(card.expYear, card.expMonth); // Date counts months from 0, so this is the next month
  const [month, chargedAt] = [`${card.expMonth}/${card.expYear}`, nextCharge?.at ?? restoreAt];
  if (expiry <= new Date()) return `expired in ${month}.`;
  if (chargedAt && expiry <= new Date(chargedAt)) return `expires in ${month}, before the next charge.`;
}

/** Says whether a failed payment is owed. SureCart reports only the newest one of a past-due subscription as owed. */
export function failedPeriodNote(period: Period, s: Subscription): string {
  const { amountDue, paidAmount } = period.checkout ?? {};
  const unpaid = amountDue && paidAmount ? formatMoney(subtract(amountDue, paidAmount)) : "It";
  const newestFailed = s.periods?.edges.find(({ node }) => node.status === "PAYMENT_FAILED")?.node;
  if (stateOf(s) === "PAST_DUE" && period.id === newestFailed?.id) return `${unpaid} is still owed.`;
  if (period.nextPaymentRetryAt) return `${unpaid} is still owed. We will try again on ${formatLocalTime(period.nextPaymentRetryAt)}.`;
  return `${unpaid} was never paid, and no retry is planned. It is not in your total: ask the store whether you still owe it.`;
}

export function cancelQuestion(s: Subscription): string {
  return join(
    "Cancel this subscription?",
    s.paused ? "It ends now." : `It ends on ${periodEnd(s)}.`,
    s.restoreAt ? `It won’t restart on ${formatLocalDay(s.restoreAt)}.` : "It won’t renew.",
    stateOf(s) === "PAST_DUE" && "The past-due payment is still owed.",
    stateOf(s) === "PAST_DUE" && !s.manualPayment && "It may still be charged.",
  );
}

export function resumeQuestion(s: Subscription): string {
  const question = s.restoreAt ? "Call off the pause?" : "Keep this subscription?";
  return `${question} It renews on ${periodEnd(s)}, and ${youPayThen(s)}.`;
}

export function refusalReason(refusal: Refusal, allowedFrom: string | null): string {
  const reasons: Partial<Record<Refusal, string>> = {
    NOT_RUNNING: "It is not running, so it can’t be changed.",
    DISABLED_BY_STORE: "To cancel, please contact the store.",
    INSTALLMENTS_REMAIN: "It can’t be canceled until every installment is paid.",
    TOO_EARLY: allowedFrom ? `You can cancel from ${formatDate(allowedFrom)}.` : "It is too early to cancel.",
  };
  return reasons[refusal] ?? "You can’t change this subscription here.";
}

const join = (...sentences: (string | false)[]) => sentences.filter(Boolean).join(" ");
const periodEnd = (s: Subscription) => formatLocalDay(s.currentPeriodEndAt);
const youPayThen = (s: Subscription) => (s.manualPayment ? "a payment is due then" : "you will be charged then");
const trial = (s: Subscription) => s.status === "TRIALING" && `Your trial ends on ${formatLocalDay(s.trialEndAt)}.`;
const restart = (s: Subscription) => `It restarts on ${formatLocalDay(s.restoreAt)}, and ${youPayThen(s)}.`;
const stop = (s: Subscription) => (s.restoreAt ? `Pauses on ${periodEnd(s)}. ${restart(s)}` : `Ends on ${periodEnd(s)}.`);

function nextPayment({ nextCharge, manualPayment }: Subscription): string {
  if (!nextCharge) return "No further charge.";
  // amountDue is deferred, so it is missing at first.
  const amount = nextCharge.amountDue ? ` ${formatMoney(nextCharge.amountDue)}` : "";
  const due = `${amount} on ${formatLocalDay(nextCharge.at)}`;
  return manualPayment ? `Next payment${due}. Nothing is charged: you pay it yourself.` : `Next charge${due}.`;
}

function failedPayment({ nextCharge, manualPayment }: Subscription): string {
  const owed = `${nextCharge?.amountDue ? formatMoney(nextCharge.amountDue) : "A payment"} is past due.`;
  if (manualPayment) return `${owed} Nothing is charged: you pay it yourself.`;
  if (!nextCharge) return owed; // It failed to load, so whether a retry is planned is unknown.
  return `${owed} ${nextCharge.at ? `We will try again on ${formatLocalTime(nextCharge.at)}.` : "No retry is planned."}`;
}

function planChange(s: Subscription): string | false {
  if (!s.pendingChange) return false;
  const { price, quantity } = s.pendingChange;
  const targets = [price && describePrice(price), quantity !== null && `a quantity of ${quantity}`].filter(Boolean);
  return targets.length > 0 ? `Changes on ${periodEnd(s)} to ${targets.join(" and ")}.` : `Your plan changes on ${periodEnd(s)}.`;
}

/** Returns, for example, "Basic ($9.00 each per month)". */
function describePrice({ product, amount, recurringInterval: interval, recurringIntervalCount: count }: Price): string {
  const unit = interval && interval !== "UNRECOGNIZED" && interval.toLowerCase();
  const per = unit ? ` per ${count && count > 1 ? `${count} ${unit}s` : unit}` : "";
  return `${product?.name ?? "a new price"}${amount ? ` (${formatMoney(amount)} each${per})` : ""}`;
}
