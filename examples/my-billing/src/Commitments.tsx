import { useState } from "react";
import { Card } from "./Card";
import { formatMoney } from "./format";
import { readRows } from "./list";
import { isNonZero } from "./money";
import { Notice } from "./Notice";
import { BALANCES, type Commitment, COMMITMENTS, type Money, TOTALS, type Totals } from "./queries";
import { useRead } from "./read";
import { SpendChart } from "./SpendChart";
import { cancellationNote, hasEnded, labelOf } from "./spend";

/** Lists every commitment of an account, those in force first, and reads the spend of the chosen one. */
export function Commitments({ accountNumber, subtitle }: { accountNumber: string; subtitle?: string }) {
  const read = useRead("your commitments", (query) => readRows((page) => query(COMMITMENTS, { accountNumber, ...page }, (data) => data.commitments)));
  const all = read.data?.rows ?? [];
  const commitments = [...all.filter((c) => !hasEnded(c)), ...all.filter(hasEnded)];
  const [chosenId, choose] = useState<string>();
  const chosen = commitments.find(({ id }) => id === chosenId) ?? commitments[0];
  if (chosen && chosen.id !== chosenId) choose(chosen.id); // so that it stays chosen if a refresh changes the order
  const menu = chosen && (
    <select aria-label="Your commitments" value={chosen.id} onChange={(event) => choose(event.target.value)}>
      {commitments.map((c) => <option key={c.id} value={c.id}>{labelOf(c)}</option>)}
    </select>
  );
  return (
    <Card title="Commitments" subtitle={subtitle} menu={menu} reads={[read]}>
      {read.data && !chosen && <p className="muted">There are none.</p>}
      {chosen && <Spend key={chosen.id} commitment={chosen} />}
    </Card>
  );
}

function Spend({ commitment }: { commitment: Commitment }) {
  const { id } = commitment;
  const balances = useRead("your spend", (query) => readRows((page) => query(BALANCES, { id, ...page }, (data) => data.commitment?.balance)));
  // Without the sum of the spend, a failed response is not worth replacing older totals with.
  const totals = useRead("your totals", (query) => query(TOTALS, { id }, ({ commitment: c }, failed) => (failed && !c?.totals?.totalSpend ? null : c?.totals)));
  const cancellation = cancellationNote(commitment);
  return (
    <div className="spend">
      <Notice reads={[balances, totals]} />
      {cancellation && <p>{cancellation}</p>}
      {totals.data && <WholeTerm totals={totals.data} />}
      {balances.data && <SpendChart commitment={commitment} balances={balances.data.rows} />}
    </div>
  );
}

/** Shows the server's sums. The last three are left out when they are zero, but never when they are unknown. */
function WholeTerm({ totals }: { totals: Totals }) {
  const sum = (label: string, amount: Money | null) => <div><dt>{label}</dt><dd>{amount ? formatMoney(amount) : "Not known"}</dd></div>;
  const unlessZero = (label: string, amount: Money | null) => (!amount || isNonZero(amount)) && sum(label, amount);
  return (
    <dl className="panel term" role="group" aria-label="Whole term">
      {sum("Spent in all", totals.totalSpend)}
      {sum("Left from today", totals.remaining)}
      {unlessZero("Overage", totals.overage)}
      {unlessZero("True-ups", totals.trueUpAmount)}
      {unlessZero("Expired", totals.expiredAmount)}
    </dl>
  );
}
