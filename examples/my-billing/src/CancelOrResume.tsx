import { makeVar } from "@apollo/client";
import { useReactiveVar } from "@apollo/client/react";
import { useEffect, useId, useState } from "react";
import { client, refresh, TIMEOUT } from "./client";
import { explain } from "./errors";
import { join } from "./format";
import { CANCEL, RESUME, type Subscription } from "./queries";
import { cancelQuestion, refusalReason, resumeQuestion } from "./sentences";

const cancel = { mutation: CANCEL, question: cancelQuestion, yes: "Yes, cancel", waiting: "Canceling…" };
const resume = { mutation: RESUME, question: resumeQuestion, yes: "Yes, resume", waiting: "Resuming…" };

/** Returns a value that differs after a cancel or a resume. */
const renewalOf = (s: Subscription) => JSON.stringify([s.cancelAtPeriodEnd, s.restoreAt, s.endedAt]);

/** A change that is under way, or its problem. The problem holds only while the subscription's renewal stays as it was. */
type Attempt = { waiting?: string; problem?: string; renewal?: string };

// These are kept by id outside the row, because a row can move to another card during its change.
const attempts = makeVar<Record<string, Attempt>>({});
const setAttempt = (id: string, attempt: Attempt) => void attempts({ ...attempts(), [id]: attempt });

/** `onAnswer` must move the keyboard's focus, since the button that has it is about to go. */
type Props = { subscription: Subscription; onAnswer: () => void; onChange: (changed: Subscription) => void };

/** Offers the changes that the server allows, and asks before it sends one. A scheduled pause allows both. */
export function CancelOrResume({ subscription, onAnswer, onChange }: Props) {
  const { id, canCancel, canResume } = subscription;
  const renewal = renewalOf(subscription);
  const [asking, ask] = useState<typeof cancel>();
  const questionId = useId();
  const attempt = useReactiveVar(attempts)[id] ?? {};
  const problem = attempt.renewal === renewal && attempt.problem;
  // A subscription that has ended, or is set to end, has no Cancel button and needs no reason for that.
  const cannotCancel = canCancel?.refusal !== "NOT_RUNNING" && canCancel?.refusal !== "UNCHANGED" && canCancel?.refusal;

  useEffect(() => {
    if (attempt.problem && !problem) setAttempt(id, {});
  });

  function close() {
    ask(undefined);
    onAnswer();
  }

  async function send({ mutation, waiting }: typeof cancel) {
    close();
    setAttempt(id, { waiting });
    const context = { fetchOptions: { signal: AbortSignal.timeout(TIMEOUT) } };
    const { data, error } = await client.mutate({ mutation, variables: { id }, context, fetchPolicy: "no-cache", errorPolicy: "all" });
    const { subscription: changed, refusal } = data?.result ?? {};
    if (changed) onChange(changed);
    if (refusal) setAttempt(id, { renewal: renewalOf(changed ?? subscription), problem: refusalReason(refusal, changed?.canCancel?.allowedFrom ?? null) });
    else setAttempt(id, changed ? {} : { renewal, problem: join("We couldn’t confirm that change.", explain(error)) });
    // This drops the reads that began before the change. It also shows whether a change with no response was made.
    if (changed || !explain(error)) refresh();
  }

  if (attempt.waiting) return <p role="status" className="muted">{attempt.waiting}</p>;
  if (asking && (asking === cancel ? canCancel : canResume)?.allowed) {
    return (
      <p role="alertdialog" aria-labelledby={questionId} onKeyDown={({ key }) => key === "Escape" && close()}>
        <span id={questionId}>{asking.question(subscription)}</span>
        <button autoFocus onClick={close}>Go back</button>
        <button onClick={() => send(asking)}>{asking.yes}</button>
      </p>
    );
  }
  if (asking) ask(undefined); // a refresh has shown that the change is no longer allowed
  return (
    <>
      <div className="actions">
        {canResume?.allowed && <button onClick={() => ask(resume)}>Resume</button>}
        {canCancel?.allowed && <button onClick={() => ask(cancel)}>Cancel</button>}
      </div>
      {problem ? <p role="alert">{problem}</p> : cannotCancel && <p className="muted">{refusalReason(cannotCancel, canCancel.allowedFrom)}</p>}
    </>
  );
}
