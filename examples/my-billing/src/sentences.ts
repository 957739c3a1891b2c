// What the page tells a customer about a subscription in each of its states.
import { formatDate, formatLocalDay, formatLocalTime, formatMoney, join } from "./format";
import { failedPeriods, isPastDue, otherRetries, unpaidAmount } from "./owed";
import type { Period, Refusal, Subscription } from "./queries";

type State = "PAUSED" | "ENDED" | "NOT_STARTED" | "PAST_DUE" | "PAUSE_SCHEDULED" | "ENDING" | "TRIAL" | "CHANGING_PLAN" | "ACTIVE";

export const nameOf = (s: Subscription) => s.price?.product?.name ?? "Subscription";

/** Returns the state that matters most to the customer. `status` alone won't do: a paused subscription is CANCELED. */
export function stateOf(s: Subscription): State | null {
  if (s.paused) return "PAUSED";
  if (s.status === "CANCELED" || s.status === "COMPLETED") return "ENDED";
  if (s.status === "INCOMPLETE") return "NOT_STARTED";
  if (isPastDue(s)) return "PAST_DUE";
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
      return `Ended${on(s.endedAt)}.`;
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
export function cardWarning({ paymentMethod: card, manualPayment, nextCharge, restoreAt }: Subscription): string | undefined {
  if (manualPayment || !card?.expYear || !card.expMonth || !(nextCharge || restoreAt)) return;
  const expiry = new Date(card.expYear, card.expMonth); // Date counts months from 0, so this is the next month
  const [month, chargedAt] = [`${card.expMonth}/${card.expYear}`, nextCharge?.at ?? restoreAt];
  if (expiry <= new Date()) return `expired in ${month}.`;
  if (chargedAt && expiry <= new Date(chargedAt)) return `expires in ${month}, before the next charge.`;
}

/** Says whether a failed payment is owed, and whether the total leaves it out. */
export function failedPeriodNote(period: Period, s: Subscription): string {
  const amount = unpaidAmount(period);
  const unpaid = amount ? formatMoney(amount) : "It";
  if (s.liveMode === false) return "This is a test payment. It is not in your total.";
  if (isPastDue(s) && period.id === failedPeriods(s)[0]?.id) return `${unpaid} is still owed.`;
  if (!period.nextPaymentRetryAt) return `${unpaid} was never paid, and no retry is planned. It is not in your total: ask the store whether you still owe it.`;
  const isCounted = otherRetries(s).some(({ id }) => id === period.id);
  return join(`${unpaid} is still owed.`, retry(period.nextPaymentRetryAt), !isCounted && "It is not in your total.");
}

export function retryNote(period: Period, s: Subscription): string {
  const amount = unpaidAmount(period);
  return join(`${isPastDue(s) ? "An earlier" : "A"} payment${amount ? ` of ${formatMoney(amount)}` : ""} failed.`, retry(period.nextPaymentRetryAt));
}

export function cancelQuestion(s: Subscription): string {
  return join(
    "Cancel this subscription?",
    s.paused ? "It ends now." : `It ends ${atPeriodEnd(s)}.`,
    s.restoreAt ? `It won’t restart on ${formatLocalDay(s.restoreAt)}.` : "It won’t renew.",
    stateOf(s) === "PAST_DUE" && "The past-due payment is still owed.",
    stateOf(s) === "PAST_DUE" && !s.manualPayment && "It may still be charged.",
  );
}

export function resumeQuestion(s: Subscription): string {
  const question = s.restoreAt ? "Call off the pause?" : "Keep this subscription?";
  return `${question} It renews ${atPeriodEnd(s)}, and ${youPayThen(s)}.`;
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

const on = (at: string | null) => (at ? ` on ${formatLocalDay(at)}` : "");
const atPeriodEnd = (s: Subscription) => on(s.currentPeriodEndAt).trim() || "at the end of its period";
const retry = (at: string | null) => at !== null && `We will try again on ${formatLocalTime(at)}.`;
const youPayThen = (s: Subscription) => (s.manualPayment ? "a payment is due then" : "you will be charged then");
const trial = (s: Subscription) => s.status === "TRIALING" && s.trialEndAt !== null && `Your trial ends${on(s.trialEndAt)}.`;
const restart = (s: Subscription) => `It restarts${on(s.restoreAt)}, and ${youPayThen(s)}.`;
const stop = (s: Subscription) => (s.restoreAt ? `Pauses ${atPeriodEnd(s)}. ${restart(s)}` : `Ends ${atPeriodEnd(s)}.`);

function nextPayment({ nextCharge, manualPayment }: Subscription): string {
  if (!nextCharge) return "No further charge.";
  // amountDue comes from a second read, so it is missing at first.
  const amount = nextCharge.amountDue ? ` ${formatMoney(nextCharge.amountDue)}` : "";
  const due = amount + on(nextCharge.at);
  return manualPayment ? `Next payment${due}. Nothing is charged: you pay it yourself.` : `Next charge${due}.`;
}

function failedPayment({ nextCharge, manualPayment, periods }: Subscription): string {
  const owed = `${nextCharge?.amountDue ? formatMoney(nextCharge.amountDue) : "A payment"} is past due.`;
  if (manualPayment) return `${owed} Nothing is charged: you pay it yourself.`;
  // `at` is also null if it failed to load, so only the periods can confirm that no retry is planned.
  const noRetry = periods?.nodes.every((period) => !period.nextPaymentRetryAt) && "No retry is planned.";
  return join(owed, retry(nextCharge?.at ?? null) || noRetry);
}

function planChange(s: Subscription): string | false {
  if (!s.pendingChange) return false;
  const { price, quantity } = s.pendingChange;
  const targets = [price && (price.product?.name && price.product.name !== nameOf(s) ? price.product.name : "a new price"), quantity !== null && `a quantity of ${quantity}`].filter(Boolean);
  return targets.length > 0 ? `Changes ${atPeriodEnd(s)} to ${targets.join(" and ")}.` : `Your plan changes ${atPeriodEnd(s)}.`;
}
