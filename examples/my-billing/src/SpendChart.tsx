import { useState } from "react";
import { formatDate, formatDateRange, formatMoney, millionths } from "./format";
import type { Balance } from "./queries";

const HEIGHT = 1000n;
const max = (a: bigint, b: bigint) => (a > b ? a : b);

export function SpendChart({ periods }: { periods: Balance[] }) {
  const [chosenId, choose] = useState<string>();
  const chosen = periods.find((period) => period.id === chosenId) ?? periods.at(-1);
  if (!chosen) return <p className="muted">Its first period has not begun.</p>;

  const top = periods.flatMap((period) => [period.totalSpend, period.committedAmount]).map(millionths).reduce(max, 1n);
  const { label, amount, className } = difference(chosen);
  return (
    <>
      <p className="muted">{formatDateRange(chosen.startDate, chosen.endDate)}</p>
      <dl>
        <div><dt className="spent">Spent</dt><dd>{formatMoney(chosen.totalSpend)}</dd></div>
        <div><dt className="committed">Committed</dt><dd>{formatMoney(chosen.committedAmount)}</dd></div>
        <div><dt className={className}>{label}</dt><dd>{formatMoney(amount)}</dd></div>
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

/** Names the gap between spend and commitment. Once a period is over, what was not spent is billed or lost. */
function difference({ overage, trueUpAmount, expiredAmount, remaining }: Balance) {
  if (millionths(overage) > 0n) return { label: "Over by", amount: overage, className: "over" };
  if (millionths(trueUpAmount) > 0n) return { label: "True-up", amount: trueUpAmount, className: "left" };
  if (millionths(expiredAmount) > 0n) return { label: "Expired", amount: expiredAmount, className: "left" };
  return { label: "Left", amount: remaining, className: "left" };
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
