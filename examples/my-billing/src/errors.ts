import { CombinedGraphQLErrors, ServerError } from "@apollo/client";

/** The server sent null with no error: the record does not exist, or is not the reader's. */
export class NotFound extends Error {}

const SIGN_IN = "Sign in again.";

/** Returns a sentence on why a request was turned down, or "" if the reader can only try again. */
export function explain(error: unknown): string {
  if (error instanceof NotFound) return "The billing system has no such record.";
  if (ServerError.is(error)) return explainStatus(error.response);
  const { code, retryAfterSeconds } = (CombinedGraphQLErrors.is(error) && error.errors[0]?.extensions) || {};
  if (code === "UNAUTHENTICATED") return SIGN_IN;
  if (code === "NOT_CONFIGURED") return "This site is not connected to that billing system.";
  return wait(Number(retryAfterSeconds));
}

/** Does the same for a response that is not GraphQL. */
export function explainStatus({ status, headers }: Response): string {
  return status === 401 ? SIGN_IN : wait(Number(headers.get("retry-after")));
}

const wait = (seconds: number) => (seconds > 0 ? `Wait ${seconds} ${seconds === 1 ? "second" : "seconds"} before you try again.` : "");
