import { useRef, useState } from "react";
import { Badge } from "./Badge";
import { CancelOrResume } from "./CancelOrResume";
import { formatWord } from "./format";
import { Periods } from "./Periods";
import type { Payer, Subscription } from "./queries";
import { cardWarning, nameOf, stateOf, whatIsNext } from "./sentences";

export function SubscriptionRow({ subscription }: { subscription: Subscription }) {
  const state = stateOf(subscription);
  const [open, setOpen] = useState(false);
  const toggle = useRef<HTMLButtonElement>(null);
  return (
    <li aria-label={nameOf(subscription)}>
      <div className="subscription">
        <div className="title">
          <button ref={toggle} className="toggle" aria-expanded={open} onClick={() => setOpen(!open)}>{nameOf(subscription)}</button>
          <Badge status={state} />
          {subscription.liveMode === false && <Badge status="TEST_MODE" />}
        </div>
        <p role="status">{whatIsNext(subscription)}</p>
        {state !== "ENDED" && <HowItIsPaid subscription={subscription} pastDue={state === "PAST_DUE"} />}
        <CancelOrResume subscription={subscription} onAnswer={() => toggle.current?.focus()} />
      </div>
      {open && <Periods subscription={subscription} />}
    </li>
  );
}

export function HowItIsPaid({ subscription, pastDue }: { subscription: Payer; pastDue?: boolean }) {
  const { manualPayment, paymentMethod: method, portalUrl } = subscription;
  if (manualPayment) {
    // The instructions may hold the merchant's HTML. React escapes a string, so they show as text.
    return <p className="muted">{[manualPayment.name, manualPayment.instructions].filter(Boolean).join(": ")}</p>;
  }
  const warning = cardWarning(subscription);
  return (
    <p className={warning ? "warning" : "muted"}>
      {method && <span>{formatWord(method.brand ?? method.type ?? "payment method")} {method.last4} {warning}</span>}{" "}
      {(pastDue || warning) && portalUrl && (
        <a href={portalUrl} target="_blank" rel="noreferrer">Update your {method?.type === "CARD" ? "card" : "payment method"}</a>
      )}
    </p>
  );
}
