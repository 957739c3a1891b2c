import { CombinedGraphQLErrors } from "@apollo/client";

type Query = { loading: boolean; error?: unknown; refetch: () => unknown };

const codeOf = (error: unknown) => CombinedGraphQLErrors.is(error) && error.errors[0]?.extensions?.code;

/** Tells that the server does not use this query's vendor. There is then nothing to show, and nothing has failed. */
export const isNotConfigured = (query: Query) => codeOf(query.error) === "NOT_CONFIGURED";

export const hasLoaded = (query: Query) => !query.loading && (!query.error || isNotConfigured(query));

/** Says that a query failed, or why it has no rows to show. */
export function QueryNotice({ what, query, empty }: { what: string; query: Query; empty?: boolean }) {
  if (query.error && !isNotConfigured(query)) return <ErrorNotice what={what} error={query.error} retry={query.refetch} />;
  return empty && <p className="muted">{query.loading ? "Loading…" : "There are none."}</p>;
}

export function ErrorNotice({ what, error, retry }: { what: string; error: unknown; retry: () => unknown }) {
  const signedOut = codeOf(error) === "UNAUTHENTICATED";
  return (
    <p role="alert">
      {signedOut ? `Sign in again to see ${what}.` : `We can’t load ${what} right now.`}
      {!signedOut && <button onClick={() => retry()}>Try again</button>}
    </p>
  );
}
