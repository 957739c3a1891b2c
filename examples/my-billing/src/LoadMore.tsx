import { useState } from "react";
import { ErrorNotice } from "./Notice";
import type { PageInfo } from "./queries";

type Props = { what: string; pageInfo: PageInfo; fetchPage: (after: string | null) => Promise<unknown> };

/** Fetches a list's next page, which `paged` in cache.ts appends. If that fails, the rows so far stay. */
export function LoadMore({ what, pageInfo, fetchPage }: Props) {
  const [{ loading, error }, setState] = useState<{ loading?: boolean; error?: unknown }>({});

  function load() {
    setState({ loading: true });
    fetchPage(pageInfo.endCursor).then(() => setState({}), (error: unknown) => setState({ error }));
  }

  if (error) return <ErrorNotice what={`more ${what}`} error={error} retry={load} />;
  return pageInfo.hasNextPage && <button className="more" onClick={load} disabled={loading}>More {what}</button>;
}
