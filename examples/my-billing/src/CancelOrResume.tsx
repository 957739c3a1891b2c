import { useMutation } from "@apollo/client/react";
import { useId, useState } from "react";
import { CANCEL, RESUME, type Subscription } from "./queries";
import { cancelQuestion, refusalReason, resumeQuestion } from "./sentences";

const cancel = { mutation: CANCEL, question: cancelQuestion, yes: "Yes, cancel" };
const resume = { mutation: RESUME, question: resumeQuestion, yes: "Yes, resume" };

/** `onAnswer` must move the keyboard's focus, since the button that has it is about to go. */
type Props = { subscription: Subscription; onAnswer: () => void };

/** Offers the changes that the server allows, and asks before it sends one. A scheduled pause allows both. */
export function CancelOrResume({ subscription, onAnswer }: Props) {
  const { id, canCancel, canResume } = subscription;
  const [action, setAction] = useState(cancel);
  const [asking, setAsking] = useState(false);
  const questionId = useId();
  // Each mutation returns the subscription, so Apollo's cache updates the page.
  const [mutate, { data, error, loading }] = useMutation(action.mutation, { errorPolicy: "all" });
  const refusal = data?.result?.refusal;
  // A subscription that has ended, or is set to end, has no Cancel button and needs no reason for that.
  const cannotCancel = canCancel?.refusal !== "NOT_RUNNING" && canCancel?.refusal !== "UNCHANGED" && canCancel?.refusal;

  function ask(chosen: typeof action) {
    setAction(chosen);
    setAsking(true);
  }

  function close() {
    setAsking(false);
    onAnswer();
  }

  function send() {
    close();
    mutate({ variables: { id } }).catch(() => {}); // `error` reports it
  }

  if (asking) {
    return (
      <p role="alertdialog" aria-labelledby={questionId} onKeyDown={({ key }) => key === "Escape" && close()}>
        <span id={questionId}>{action.question(subscription)}</span>
        <button autoFocus onClick={close}>Go back</button>
        <button onClick={send}>{action.yes}</button>
      </p>
    );
  }
  return (
    <>
      <div className="actions">
        {canResume?.allowed && <button disabled={loading} onClick={() => ask(resume)}>Resume</button>}
        {canCancel?.allowed && <button disabled={loading} onClick={() => ask(cancel)}>Cancel</button>}
      </div>
      {cannotCancel && !refusal && <p className="muted">{refusalReason(cannotCancel, canCancel.allowedFrom)}</p>}
      {refusal && <p role="alert">{refusalReason(refusal, canCancel?.allowedFrom ?? null)}</p>}
      {(error || data) && !data?.result && <p role="alert">We couldn’t confirm that change. Please try again.</p>}
    </>
  );
}
