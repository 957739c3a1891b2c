import { useState } from "react";
import { formatDay, formatMoney, millionths } from "./format";
import type { Balance } from "./queries";

const HEIGHT = 1000n;
const max = (a: bigint, b: bigint) => (a > b ? a : b);

export function SpendChart({ periods }: { periods: Balance[] }) {
  const [chosenId, choose] = useState<string>();
  const chosen = periods.find((period) => period.id === chosenId) ?? periods.at(-1);
  if (!chosen) return <p className="muted">Its first period has not begun.</p>;

  const top = periods.flatMap((period) => [period.totalSpend, period.committedAmount]).map(millionths).reduce(max, 1n);
  const overspent = millionths(chosen.overage) > 0n;
  return (
    <>
      <p className="muted">{formatDay(chosen.startDate)} – {formatDay(chosen.endDate)}</p>
      <dl>
        <div><dt className="spent">Spent</dt><dd>{formatMoney(chosen.totalSpend)}</dd></div>
        <div><dt className="committed">Committed</dt><dd>{formatMoney(chosen.committedAmount)}</dd></div>
        <div>
          <dt className={overspent ? "over" : "left"}>{overspent ? "Over by" : "Left"}</dt>
          <dd>{formatMoney(overspent ? chosen.overage : chosen.remaining)}</dd>
        </div>
      </dl>
      <div className="chart" role="group" aria-label="Spend by period">
        {periods.map((period) => (
          <button
            key={period.id}
            aria-label={`${formatDay(period.startDate)}: ${formatMoney(period.totalSpend)} of ${formatMoney(period.committedAmount)}`}
            aria-pressed={period === chosen}
            onClick={() => choose(period.id)}
          >
            <Bar period={period} top={top} />
            {formatDay(period.startDate, { month: "short" })}
          </button>
        ))}
      </div>
    </>
  );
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
