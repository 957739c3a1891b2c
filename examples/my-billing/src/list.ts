// Lists. Each is read from its first row every time, so its pages never have a gap between them.
import { useState } from "react";
import type { Connection, Page } from "./queries";
import { type Query, useRead } from "./read";

/** Reads a list page by page, until it has `count` rows or ends. */
export async function readRows<Row>(readPage: (page: Page) => Promise<Connection<Row>>, count = Infinity) {
  const rows: Row[] = [];
  let after: string | null = null;
  for (;;) {
    const { nodes, pageInfo }: Connection<Row> = await readPage({ first: Math.min(100, count - rows.length), after });
    rows.push(...nodes);
    if (!pageInfo.hasNextPage || rows.length >= count) return { rows, hasMore: pageInfo.hasNextPage };
    after = pageInfo.endCursor;
  }
}

/** Returns the first `count` rows. If new rows push down those that were shown, it returns those too. */
export function useFirstRows<Row extends { id: string }>(rows: Row[], count: number): Row[] {
  const [lastId, setLastId] = useState<string>();
  const shown = rows.slice(0, Math.max(count, rows.findIndex(({ id }) => id === lastId) + 1));
  if (shown.at(-1)?.id !== lastId) setLastId(shown.at(-1)?.id);
  return shown;
}

/** Shows a list `step` rows at a time. It reads one step ahead, so "More" seldom has to wait. */
export function useList<Row extends { id: string }>(what: string, step: number, readPage: (query: Query, page: Page) => Promise<Connection<Row>>) {
  const [count, setCount] = useState(step);
  const read = useRead(what, (query) => readRows((page) => readPage(query, page), count + step), [count]);
  const rows = useFirstRows(read.data?.rows ?? [], count);
  const hasMore = read.data !== undefined && (read.data.hasMore || read.data.rows.length > rows.length);
  const more = { hasMore, waiting: hasMore && rows.length < count, error: read.error, onMore: () => setCount(rows.length + step) };
  return { read, rows, more, isEmpty: read.data?.rows.length === 0 };
}
