import { CombinedGraphQLErrors } from "@apollo/client";

type Query = { loading: boolean; error?: unknown; refetch: () => unknown };

/** Says that a query failed, or why it has no rows to show. */
export function QueryNotice({ what, query, empty }: { what: string; query: Query; empty: boolean }) {
  if (query.error) return <ErrorNotice what={what} error={query.error} retry={query.refetch} />;
  return empty && <p className="muted">{query.loading ? "Loading…" : "There are none."}</p>;
}

export function ErrorNotice({ what, error, retry }: { what: string; error: unknown; retry: () => unknown }) {
  const signedOut = CombinedGraphQLErrors.is(error) && error.errors[0]?.extensions?.code === "UNAUTHENTICATED";
  return (
    <p role="alert">
      {signedOut ? `Sign in again to see ${what}.` : `We can’t load ${what} right now.`}
      {!signedOut && <button onClick={() => retry()}>Try again</button>}
    </p>
  );
}
