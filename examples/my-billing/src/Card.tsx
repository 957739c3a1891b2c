import { CombinedGraphQLErrors, type ErrorLike } from "@apollo/client";
import { useState, type ReactNode } from "react";

type Props<Item> = {
  title: string;
  query: { loading: boolean; error?: ErrorLike; refetch: () => unknown };
  items: Item[];
  label: (item: Item) => string;
  children: (item: Item) => ReactNode;
};

/** Shows one of a query's items, with a menu of the others. */
export function Card<Item extends { id: string }>({ title, query, items, label, children }: Props<Item>) {
  const [chosenId, choose] = useState<string>();
  const chosen = items.find((item) => item.id === chosenId) ?? items[0];
  return (
    <section aria-label={title}>
      <header>
        <h2>{title}</h2>
        {chosen && (
          <select aria-label={`Your ${title.toLowerCase()}`} value={chosen.id} onChange={(event) => choose(event.target.value)}>
            {items.map((item) => (
              <option key={item.id} value={item.id}>{label(item)}</option>
            ))}
          </select>
        )}
      </header>
      {query.error && <Notice what={`your ${title.toLowerCase()}`} error={query.error} retry={query.refetch} />}
      {chosen ? children(chosen) : !query.error && <p className="muted">{query.loading ? "Loading…" : "You have none."}</p>}
    </section>
  );
}

export function Notice({ what, error, retry }: { what: string; error: ErrorLike; retry: () => unknown }) {
  const signedOut = CombinedGraphQLErrors.is(error) && error.errors[0]?.extensions?.code === "UNAUTHENTICATED";
  return (
    <p role="alert">
      {signedOut ? `Sign in again to see ${what}.` : `We can’t load ${what} right now.`}
      {!signedOut && <button onClick={() => retry()}>Try again</button>}
    </p>
  );
}
