import { useRef } from "react";
import { Badge } from "./Badge";
import { CancelOrResume } from "./CancelOrResume";
import { formatWord } from "./format";
import { needsAttention, otherRetries } from "./owed";
import { Periods } from "./Periods";
import { place, useOpen } from "./place";
import type { Subscription } from "./queries";
import { cardWarning, nameOf, retryNote, stateOf, whatIsNext } from "./sentences";

export function SubscriptionRow({ subscription, onChange }: { subscription: Subscription; onChange: (changed: Subscription) => void }) {
  const state = stateOf(subscription);
  const [open, toggle] = useOpen(subscription.id);
  const title = useRef<HTMLButtonElement>(null);
  return (
    <li aria-label={nameOf(subscription)} {...place(subscription.id)}>
      <div className="subscription">
        <div className="title">
          <button ref={title} className="toggle" aria-expanded={open} onClick={toggle}>{nameOf(subscription)}</button>
          <Badge status={state} />
          {subscription.liveMode === false && <Badge status="TEST_MODE" />}
        </div>
        <p role="status">{whatIsNext(subscription)}</p>
        {otherRetries(subscription).map((period) => <p key={period.id} className="warning">{retryNote(period, subscription)}</p>)}
        {(state !== "ENDED" || needsAttention(subscription)) && <HowItIsPaid subscription={subscription} />}
        <CancelOrResume subscription={subscription} onAnswer={() => title.current?.focus()} onChange={onChange} />
      </div>
      {open && <Periods subscription={subscription} />}
    </li>
  );
}

export function HowItIsPaid({ subscription }: { subscription: Subscription }) {
  const { manualPayment, paymentMethod: method, portalUrl } = subscription;
  if (manualPayment) {
    // The instructions may hold the merchant's HTML. React escapes a string, so they show as text.
    return <p className="muted">{[manualPayment.name, manualPayment.instructions].filter(Boolean).join(": ")}</p>;
  }
  const warning = cardWarning(subscription);
  return (
    <p className={warning ? "warning" : "muted"}>
      {method && <span>{formatWord(method.brand ?? method.type ?? "payment method")} {method.last4} {warning}</span>}{" "}
      {(needsAttention(subscription) || warning) && portalUrl && (
        <a href={portalUrl} target="_blank" rel="noreferrer">Update your {method?.type === "CARD" ? "card" : "payment method"}</a>
      )}
    </p>
  );
}
