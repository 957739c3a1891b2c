import { useMutation } from "@apollo/client/react";
import { useState } from "react";
import { formatDay, formatMoney, formatWord } from "./format";
import { CANCEL, RESUME, type Refusal, type Subscription } from "./queries";

/** Shows what happens next and on which card, with a button to cancel or resume. */
export function Renewal({ subscription }: { subscription: Subscription }) {
  const { id, cancelAtPeriodEnd, currentPeriodEndAt, paymentMethod: card } = subscription;
  const [asking, setAsking] = useState(false);
  // Each mutation returns the subscription, so Apollo's cache updates the page.
  const [mutate, { data, error, loading }] = useMutation(cancelAtPeriodEnd ? RESUME : CANCEL, { errorPolicy: "all" });
  const eligibility = cancelAtPeriodEnd ? subscription.canResume : subscription.canCancel;
  const refusal = eligibility?.refusal ?? data?.result?.refusal;

  function send() {
    setAsking(false);
    mutate({ variables: { id } }).catch(() => {}); // `error` reports it
  }

  return (
    <>
      <div className="renewal">
        <div>
          <strong role="status">{whatIsNext(subscription)}</strong>
          {card?.last4 && <div className="muted">{formatWord(card.brand ?? "card")} {card.last4}</div>}
        </div>
        {eligibility?.allowed && !asking && (
          <button disabled={loading} onClick={cancelAtPeriodEnd ? send : () => setAsking(true)}>
            {cancelAtPeriodEnd ? "Resume" : "Cancel"}
          </button>
        )}
      </div>
      {asking && (
        <p role="alertdialog" aria-labelledby="question">
          <span id="question">Cancel this subscription? It will run until {formatDay(currentPeriodEndAt)}.</span>
          <button autoFocus onClick={() => setAsking(false)}>Keep it</button>
          <button onClick={send}>Yes, cancel</button>
        </p>
      )}
      {refusal && <p className="muted">{reason(refusal, eligibility?.allowedFrom ?? null)}</p>}
      {(error || data) && !data?.result && <p role="alert">We couldn’t confirm that change. Please try again.</p>}
    </>
  );
}

function whatIsNext(s: Subscription): string {
  if (s.nextCharge) {
    const { amountDue, at } = s.nextCharge; // amountDue is deferred, so it is missing at first
    return `Next charge ${amountDue ? formatMoney(amountDue) : ""} on ${formatDay(at)}`;
  }
  if (s.restoreAt) return `${s.paused ? "Paused" : "Pauses after this period,"} until ${formatDay(s.restoreAt)}`;
  if (s.endedAt) return `Ended on ${formatDay(s.endedAt)}`;
  if (s.cancelAtPeriodEnd) return `Ends on ${formatDay(s.currentPeriodEndAt)}`;
  return "No further charge";
}

function reason(refusal: Refusal, allowedFrom: string | null): string {
  const reasons: Partial<Record<Refusal, string>> = {
    NOT_RUNNING: "It is not running, so it can’t be changed.",
    DISABLED_BY_STORE: "To cancel, please contact the store.",
    INSTALLMENTS_REMAIN: "It can’t be canceled until every installment is paid.",
    TOO_EARLY: allowedFrom ? `You can cancel from ${formatDay(allowedFrom)}.` : "It is too early to cancel.",
  };
  return reasons[refusal] ?? "You can’t change this subscription here.";
}
