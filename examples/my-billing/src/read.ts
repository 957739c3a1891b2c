// How the page reads from the server. Each card keeps its last good result and replaces it whole. It does not use
// Apollo's cache, where a failed read would overwrite good data with null, and a late response would undo a newer one.
import type { OperationVariables, TypedDocumentNode } from "@apollo/client";
import { useReactiveVar } from "@apollo/client/react";
import { useEffect, useState } from "react";
import { client, refreshes, TIMEOUT } from "./client";
import { NotFound } from "./errors";

/** With no `data`, a read is loading or has failed. With `data` it is loaded, and an `error` then means that the data is old. */
export type Read<Data> = {
  /** What is read, in words that fit a sentence, such as "your invoices". */
  what: string;
  data?: Data;
  error?: unknown;
  loading: boolean;
  /** Whether some field within `data` is null because it failed. */
  incomplete?: boolean;
};

/** Sends a query, and returns the part that `pick` chooses. It throws if that part is null, so a failure never looks like "none". */
export type Query = <Data, Variables extends OperationVariables, Part>(
  document: TypedDocumentNode<Data, Variables>,
  variables: Variables,
  pick: (data: Data, failed: boolean) => Part | null | undefined,
) => Promise<Part>;

/** Runs `load` now, when `inputs` change, and on each refresh. Only the latest run counts. */
export function useRead<Data>(what: string, load: (query: Query) => Promise<Data>, inputs: unknown[] = []) {
  const run = JSON.stringify([useReactiveVar(refreshes), inputs]);
  const [result, setResult] = useState<{ run?: string; data?: Data; error?: unknown; incomplete?: boolean }>({});

  useEffect(() => {
    const outdated = new AbortController();
    let incomplete = false;
    const query: Query = async (document, variables, pick) => {
      const context = { fetchOptions: { signal: AbortSignal.any([outdated.signal, AbortSignal.timeout(TIMEOUT)]) } };
      // A vendor's failure nulls only the fields that needed it. "all" keeps the rest.
      const { data, error } = await client.query({ query: document, variables, context, fetchPolicy: "no-cache", errorPolicy: "all" });
      const part = data && pick(data, Boolean(error));
      if (part === null || part === undefined) throw error ?? new NotFound();
      incomplete ||= Boolean(error);
      return part;
    };
    load(query).then(
      (data) => outdated.signal.aborted || setResult({ run, data, incomplete }),
      (error: unknown) => outdated.signal.aborted || setResult((old) => ({ ...old, run, error })),
    );
    return () => outdated.abort();
  }, [run]);

  /** Changes the data, to show a mutation's result. */
  const update = (change: (data: Data) => Data) => setResult((old) => ({ ...old, data: old.data && change(old.data) }));
  return { ...result, what, loading: result.run !== run, update };
}
