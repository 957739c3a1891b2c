// On a slow network, a response from before a payment or a cancel can arrive after it, and show the old state again.
import { type ApolloClient, ApolloLink } from "@apollo/client";
import { filter, startWith, Subject, switchMap, takeUntil, takeWhile, tap } from "rxjs";

const refreshing = new Subject<void>();

/** Reads all that is on the page again, and drops the responses that are on their way. */
export function refresh(client: ApolloClient) {
  refreshing.next();
  client.refetchQueries({ include: "active" }).catch(() => {}); // each query shows its own error
}

/** On a refresh, a query with no response yet is sent again, and one that still awaits a deferred part is ended. */
export const refreshLink = new ApolloLink((operation, forward) => {
  if (operation.operationType === "mutation") {
    // Only queries in flight observe `refreshing`, and their responses could undo the mutation's.
    return forward(operation).pipe(tap(() => refreshing.observed && refresh(operation.client)));
  }
  let hasResponse = false;
  return refreshing.pipe(
    filter(() => !hasResponse),
    startWith(undefined),
    switchMap(() => forward(operation)),
    tap(() => (hasResponse = true)),
    takeWhile((response) => "hasNext" in response && response.hasNext === true, true),
    takeUntil(refreshing.pipe(filter(() => hasResponse))),
  );
});
