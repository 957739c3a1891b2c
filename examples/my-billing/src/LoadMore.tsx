import { useEffect, useState } from "react";
import { ErrorNotice } from "./Notice";
import type { Connection } from "./queries";

type List<Row> = Connection<Row> | null | undefined;

export const rowsOf = <Row,>(list: List<Row>) => list?.edges.map(({ node }) => node) ?? [];

/** Looks at the cursor too, because Apollo's `paged` turns a null list into an empty one with a next page. */
export const hasMore = (list: List<unknown>) => Boolean(list?.pageInfo.hasNextPage && list.pageInfo.endCursor);

type Props = {
  what: string;
  list: List<unknown>;
  query: { loading: boolean; fetchMore: (options: { variables: { after: string | null } }) => Promise<unknown> };
  /** Fetches every page without waiting for a click. */
  all?: boolean;
};

/** Fetches a list's next page, which `paged` in cache.ts appends. If that fails, the rows so far stay. */
export function LoadMore({ what, list, query, all }: Props) {
  const [error, setError] = useState<unknown>();
  const after = list?.pageInfo.endCursor ?? null;
  const ready = hasMore(list) && !query.loading;

  function load() {
    if (!ready) return;
    setError(undefined);
    query.fetchMore({ variables: { after } }).catch(setError);
  }

  useEffect(() => {
    if (all && !error) load();
  }, [all, after, ready]);

  if (!hasMore(list)) return null;
  if (error) return <ErrorNotice what={`more ${what}`} error={error} retry={load} />;
  // A disabled button would lose the keyboard's focus, so this one only says that it is disabled.
  return !all && <button className="more" onClick={load} aria-disabled={!ready}>More {what}</button>;
}
