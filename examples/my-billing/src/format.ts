import type { Money } from "./queries";

/** Intl reads a decimal string exactly. An amount may have more digits than its currency, and keeps them. */
export function formatMoney(money: Money | null | undefined): string {
  if (!money) return "–";
  const currency = money.currencyCode;
  return new Intl.NumberFormat(undefined, { style: "currency", currency, maximumFractionDigits: 20 }).format(money.amount);
}

/** Formats a `Date` in UTC, since 2026-01-01 would be the day before anywhere west of Greenwich. */
export function formatDate(date: string | null, options: Intl.DateTimeFormatOptions = { dateStyle: "medium" }): string {
  return formatInstant(date, { ...options, timeZone: "UTC" });
}

export const formatDateRange = (start: string | null, end: string | null) => `${formatDate(start)} – ${formatDate(end)}`;

/** Formats the day of a `DateTime`, in the reader's time zone. */
export const formatLocalDay = (at: string | null) => formatInstant(at, { dateStyle: "medium" });

/** Formats the day and time of a `DateTime`, in the reader's time zone. */
export const formatLocalTime = (at: string | null) => formatInstant(at, { dateStyle: "medium", timeStyle: "short" });

function formatInstant(iso: string | null, options: Intl.DateTimeFormatOptions): string {
  return iso ? new Intl.DateTimeFormat(undefined, options).format(new Date(iso)) : "–";
}

/** Joins sentences, and skips those that do not apply. */
export const join = (...sentences: (string | false | undefined)[]) => sentences.filter(Boolean).join(" ");

/** PAYMENT_FAILED becomes "Payment failed", and visa "Visa". */
export function formatWord(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1).toLowerCase().replaceAll("_", " ");
}
