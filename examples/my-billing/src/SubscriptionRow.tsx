import { useState } from "react";
import { Badge } from "./Badge";
import { CancelOrResume } from "./CancelOrResume";
import { formatWord } from "./format";
import { Periods } from "./Periods";
import type { Subscription } from "./queries";
import { stateOf, whatIsNext } from "./sentences";

export function SubscriptionRow({ subscription }: { subscription: Subscription }) {
  const name = subscription.price?.product?.name ?? "Subscription";
  const state = stateOf(subscription);
  const [open, setOpen] = useState(false);
  return (
    <li aria-label={name}>
      <div className="subscription">
        <div className="title">
          <button className="toggle" aria-expanded={open} onClick={() => setOpen(!open)}>{name}</button>
          <Badge status={state} />
        </div>
        <p role="status">{whatIsNext(subscription)}</p>
        {state !== "ENDED" && <HowItIsPaid subscription={subscription} />}
        <CancelOrResume subscription={subscription} />
      </div>
      {open && <Periods subscription={subscription} />}
    </li>
  );
}

function HowItIsPaid({ subscription }: { subscription: Subscription }) {
  const { manualPayment, paymentMethod: method, portalUrl } = subscription;
  if (manualPayment) {
    // The instructions may hold the merchant's HTML. React escapes a string, so they show as text.
    return <p className="muted">{[manualPayment.name, manualPayment.instructions].filter(Boolean).join(": ")}</p>;
  }
  return (
    <p className="muted">
      {method && <span>{formatWord(method.brand ?? method.type ?? "payment method")} {method.last4}</span>}{" "}
      {stateOf(subscription) === "PAST_DUE" && portalUrl && (
        <a href={portalUrl} target="_blank" rel="noreferrer">Update your {method?.type === "CARD" ? "card" : "payment method"}</a>
      )}
    </p>
  );
}
