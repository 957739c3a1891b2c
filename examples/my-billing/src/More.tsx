import { useId } from "react";
import { refresh } from "./client";
import { place } from "./place";

/** `waiting` means that the rows asked for have not arrived, and `error` that the list's latest read failed. */
type Props = { what: string; hasMore: boolean; onMore: () => void; waiting?: boolean; error?: unknown };

/** The end of a list. It takes the keyboard's focus when its button goes. */
export function More({ what, hasMore, onMore, waiting, error }: Props) {
  const failed = waiting && Boolean(error);
  return (
    <footer {...place(useId())}>
      {hasMore && <button onClick={failed ? refresh : onMore}>More {what}</button>}
      {waiting && <span role="status" className="muted">{failed ? `We can’t load more ${what}.` : "Loading…"}</span>}
    </footer>
  );
}
