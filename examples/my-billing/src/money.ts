// Arithmetic on amounts. It uses BigInt, because a float cannot hold 0.10 exactly.
import type { Money } from "./queries";

/** Returns the amount with its point moved right: 12.5 with three digits is 12500n. Further digits are cut off. */
export function scaled(money: Money | null, digits: number): bigint {
  const [whole, fraction = ""] = (money?.amount ?? "0").split(".");
  return BigInt(whole + fraction.padEnd(digits, "0").slice(0, digits));
}

/** Adds two amounts of one currency, and keeps every digit of both. */
export const add = (a: Money, b: Money) => combine(a, b, 1n);
export const subtract = (a: Money, b: Money) => combine(a, b, -1n);

function combine(a: Money, b: Money, sign: bigint): Money {
  const digits = Math.max(1, ...[a, b].map(({ amount }) => amount.split(".")[1]?.length ?? 0));
  const result = scaled(a, digits) + sign * scaled(b, digits);
  const text = `${result < 0n ? -result : result}`.padStart(digits + 1, "0");
  const amount = `${result < 0n ? "-" : ""}${text.slice(0, -digits)}.${text.slice(-digits)}`;
  return { amount: amount as Money["amount"], currencyCode: a.currencyCode };
}

/** Returns one total for each currency, in the order of their codes. */
export function totals(amounts: Money[]): Money[] {
  const codes = [...new Set(amounts.map(({ currencyCode }) => currencyCode))].sort();
  return codes.map((code) => amounts.filter(({ currencyCode }) => currencyCode === code).reduce(add));
}

export const isNonZero = (money: Money | null | undefined) => /[1-9]/.test(money?.amount ?? "");
