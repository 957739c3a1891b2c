import { formatWord } from "./format";

/** Shows a status such as PAST_DUE in words. style.css picks its color. */
export function Badge({ status }: { status: string | null }) {
  return status && <span className="badge" data-status={status}>{formatWord(status)}</span>;
}
