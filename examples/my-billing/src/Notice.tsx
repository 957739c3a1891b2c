import { refresh } from "./client";
import { explain } from "./errors";
import { join } from "./format";
import type { Read } from "./read";

/** Says which of a card's reads are under way, have failed, or have left old data. The first is the card's main read. */
export function Notice({ reads }: { reads: Read<unknown>[] }) {
  const names = (some: Read<unknown>[]) => new Intl.ListFormat("en").format(some.map(({ what }) => what));
  const failed = reads.filter(({ error, data }) => error && !data);
  const old = reads.filter(({ error, data }) => error && data);
  const incomplete = reads.filter(({ error, incomplete }) => !error && incomplete);
  const problem = join(
    failed.length > 0 && `We can’t load ${names(failed)}.`,
    old.length > 0 && `We can’t update ${names(old)}, so what you see may be out of date.`,
    incomplete.length > 0 && `Some details of ${names(incomplete)} are missing.`,
    ...new Set(reads.map(({ error }) => explain(error))),
  );
  const loading = reads.filter((read) => read.loading);
  return (
    <>
      {/* Beside rows or an alert, this text is in a corner, so that nothing moves when it comes and goes. */}
      {loading.length > 0 && (
        <p className={reads[0]?.data || problem ? "muted corner" : "muted"}>{loading.some(({ data }) => data) ? "Updating…" : "Loading…"}</p>
      )}
      {problem && <p role="alert"><span>{problem}</span><button onClick={refresh}>Try again</button></p>}
    </>
  );
}
