import { useState } from "react";
import { formatDate, formatDateRange, formatMoney } from "./format";
import { isNonZero, scaled } from "./money";
import type { Balance, Commitment, Money } from "./queries";
import { difference } from "./spend";

const BARS = 12;
const HEIGHT = 1000n;
const max = (a: bigint, b: bigint) => (a > b ? a : b);
const millionths = (money: Money | null) => scaled(money, 6);

/** Shows twelve periods at a time, the latest first. */
export function SpendChart({ commitment, balances }: { commitment: Commitment; balances: Balance[] }) {
  const [later, setLater] = useState(0);
  const skipped = later < balances.length ? later : 0;
  const periods = balances.slice(0, balances.length - skipped).slice(-BARS);
  const hasEarlier = skipped + BARS < balances.length;
  const [chosenId, choose] = useState<string>();
  const chosen = periods.find((period) => period.id === chosenId) ?? periods.at(-1);
  if (!chosen) return <p className="muted">It has no period with spend to show.</p>;

  const top = periods.flatMap((period) => [period.totalSpend, period.committedAmount]).map(millionths).reduce(max, 1n);
  const months = periods.map(({ startDate }) => formatDate(startDate, { month: "short" }));
  const needsYears = new Set(months).size < months.length;
  const { label, amount, note } = difference(commitment, chosen);
  return (
    <>
      <p className="muted"><span>{formatDateRange(chosen.startDate, chosen.endDate)}</span>. {note}</p>
      <dl className="period">
        <div><dt className="spent">Spent</dt><dd>{formatMoney(chosen.totalSpend)}</dd></div>
        <div><dt className="committed">{commitment.type === "MAX_COMMITMENT" ? "Cap" : "Committed"}</dt><dd>{formatMoney(chosen.committedAmount)}</dd></div>
        <div><dt className={isNonZero(chosen.overage) ? "over" : "left"}>{label}</dt><dd>{formatMoney(amount)}</dd></div>
      </dl>
      <div className="chart" role="group" aria-label="Spend by period">
        {periods.map((period, i) => (
          <button
            key={period.id}
            aria-label={`${formatDate(period.startDate)}: ${formatMoney(period.totalSpend)} of ${formatMoney(period.committedAmount)}`}
            aria-pressed={period === chosen}
            onClick={() => choose(period.id)}
          >
            <Bar period={period} top={top} />
            {months[i]} {needsYears && <div>’{formatDate(period.startDate, { year: "2-digit" })}</div>}
          </button>
        ))}
      </div>
      <footer>
        {balances.length > BARS && <button onClick={() => setLater(hasEarlier ? skipped + BARS : 0)}>{hasEarlier ? "Earlier" : "Latest"} periods</button>}
      </footer>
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
