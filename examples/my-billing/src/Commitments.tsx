import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { Card } from "./Card";
import { formatDate } from "./format";
import { LoadMore, rowsOf } from "./LoadMore";
import { isNotConfigured, QueryNotice } from "./Notice";
import { BALANCES, type Commitment, COMMITMENTS } from "./queries";
import { SpendChart } from "./SpendChart";

/** Says how a commitment has ended, or returns "" for one that has not. */
function ending({ status, endDate }: Commitment): string {
  if (status === "CANCELED" || status === "CANCELED_PENDING_EVALUATION") return "canceled";
  return status === "EVALUATED" || (endDate && new Date(`${endDate}T23:59:59`) < new Date()) ? "ended" : "";
}

const labelOf = (c: Commitment) => `${c.name ?? c.number ?? "Commitment"}${ending(c) && ` (${ending(c)})`}`;

/** Lists every commitment of an account, those in force first, and reads the spend of the chosen one. */
export function Commitments({ accountNumber, subtitle }: { accountNumber: string; subtitle?: string }) {
  const query = useQuery(COMMITMENTS, { variables: { accountNumber }, errorPolicy: "all" });
  const all = rowsOf(query.data?.commitments);
  const commitments = [...all.filter((c) => !ending(c)), ...all.filter(ending)];
  const [chosenId, choose] = useState<string>();
  const chosen = commitments.find(({ id }) => id === chosenId) ?? commitments[0];
  if (isNotConfigured(query)) return null;
  const menu = chosen && (
    <select aria-label="Your commitments" value={chosen.id} onChange={(event) => choose(event.target.value)}>
      {commitments.map((c) => <option key={c.id} value={c.id}>{labelOf(c)}</option>)}
    </select>
  );
  return (
    <Card title="Commitments" subtitle={subtitle} menu={menu}>
      <QueryNotice what="your commitments" query={query} empty={!chosen} />
      <LoadMore all what="commitments" list={query.data?.commitments} query={query} />
      {chosen?.cancellationEffectiveDate && <p>Canceled as of {formatDate(chosen.cancellationEffectiveDate)}.</p>}
      {chosen && <Spend key={chosen.id} commitment={chosen} />}
    </Card>
  );
}

/** Shows twelve periods at a time, the latest first. */
function Spend({ commitment }: { commitment: Commitment }) {
  const [before, setBefore] = useState<string | null>(null);
  const query = useQuery(BALANCES, { variables: { id: commitment.id, before }, errorPolicy: "all" });
  const balance = (query.data ?? query.previousData)?.commitment?.balance;
  const earlier = balance?.pageInfo.hasPreviousPage ? balance.pageInfo.startCursor : null;
  return (
    <>
      <QueryNotice what="your spend" query={query} empty={!balance} />
      {balance && <SpendChart commitment={commitment} periods={balance.nodes} />}
      {(earlier || before) && <button className="more" onClick={() => setBefore(earlier)}>{earlier ? "Earlier" : "Latest"} periods</button>}
    </>
  );
}
