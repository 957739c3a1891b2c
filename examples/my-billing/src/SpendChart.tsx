import { useState } from "react";
import { formatDate, formatDateRange, formatMoney } from "./format";
import { isNonZero, scaled } from "./money";
import type { Balance, Commitment, Money } from "./queries";

const HEIGHT = 1000n;
const max = (a: bigint, b: bigint) => (a > b ? a : b);
const millionths = (money: Money | null) => scaled(money, 6);

export function SpendChart({ commitment, periods }: { commitment: Commitment; periods: Balance[] }) {
  const [chosenId, choose] = useState<string>();
  const chosen = periods.find((period) => period.id === chosenId) ?? periods.at(-1);
  if (!chosen) return <p className="muted">It has no period with spend to show.</p>;

  const top = periods.flatMap((period) => [period.totalSpend, period.committedAmount]).map(millionths).reduce(max, 1n);
  const { label, amount, note } = difference(commitment, chosen);
  return (
    <>
      <p className="muted"><span>{formatDateRange(chosen.startDate, chosen.endDate)}</span>. {note}</p>
      <dl>
        <div><dt className="spent">Spent</dt><dd>{formatMoney(chosen.totalSpend)}</dd></div>
        <div><dt className="committed">{commitment.type === "MAX_COMMITMENT" ? "Cap" : "Committed"}</dt><dd>{formatMoney(chosen.committedAmount)}</dd></div>
        <div><dt className={isNonZero(chosen.overage) ? "over" : "left"}>{label}</dt><dd>{formatMoney(amount)}</dd></div>
      </dl>
      <div className="chart" role="group" aria-label="Spend by period">
        {periods.map((period) => (
          <button
            key={period.id}
            aria-label={`${formatDate(period.startDate)}: ${formatMoney(period.totalSpend)} of ${formatMoney(period.committedAmount)}`}
            aria-pressed={period === chosen}
            onClick={() => choose(period.id)}
          >
            <Bar period={period} top={top} />
            {formatDate(period.startDate, { month: "short" })}
          </button>
        ))}
      </div>
    </>
  );
}

/** Names the gap between spend and commitment, which means something else for each kind of commitment. */
function difference(commitment: Commitment, period: Balance): { label: string; amount?: Money | null; note?: string } {
  const { overage, trueUpAmount, expiredAmount, remaining, status } = period;
  if (isNonZero(overage)) return { label: "Over by", amount: overage };
  if (isNonZero(trueUpAmount)) return { label: "True-up", amount: trueUpAmount, note: "The shortfall below the minimum is billed as a true-up." };
  if (isNonZero(expiredAmount)) return { label: "Expired", amount: expiredAmount, note: "What was prepaid and not used has expired." };
  const canceled = [status, commitment.status].some((value) => value?.startsWith("CANCELED")) || commitment.cancellationEffectiveDate;
  if (status === "EVALUATED" || (canceled && !isNonZero(remaining))) return { label: "Ended", note: "Nothing more can be spent in this period." };
  if (commitment.type === "MAX_COMMITMENT") return { label: "Room under the cap", amount: remaining };
  if (commitment.prepaymentType === "FULLY_PREPAID") return { label: "Prepaid, unused", amount: remaining, note: "What is not used in this period expires." };
  if (commitment.type === "MIN_COMMITMENT") return { label: "Shortfall", amount: remaining, note: "Any shortfall at the end of this period will be billed." };
  return { label: "Unused", amount: remaining };
}

function Bar({ period, top }: { period: Balance; top: bigint }) {
  const scale = (amount: bigint) => (max(amount, 0n) * HEIGHT) / top;
  const spent = scale(millionths(period.totalSpend));
  const committed = scale(millionths(period.committedAmount));
  const band = (from: bigint, to: bigint) => ({ x: 2, width: 8, y: `${HEIGHT - to}`, height: `${max(to - from, 0n)}` });
  return (
    <svg viewBox={`0 0 12 ${HEIGHT}`} preserveAspectRatio="none" aria-hidden>
      <rect className="left" {...band(spent, committed)} />
      <rect className="spent" {...band(0n, spent)} />
      {period.committedAmount && <rect className="over" {...band(committed, spent)} />}
      <path className="committed" d={`M0 ${HEIGHT - committed}h12`} />
    </svg>
  );
}
