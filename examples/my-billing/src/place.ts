// Keeps the reader's place when a row moves to another card, or a button goes away.
import { makeVar } from "@apollo/client";
import { useReactiveVar } from "@apollo/client/react";

const openRows = makeVar<Record<string, boolean>>({});

/** Returns whether a record's details are open, and a function that toggles them. */
export function useOpen(id: string) {
  const open = useReactiveVar(openRows)[id] ?? false;
  return [open, () => void openRows({ ...openRows(), [id]: !open })] as const;
}

/** Props that let an element take the focus from a button inside it. `name` finds the element again after it has moved. */
export const place = (name: string) => ({ tabIndex: -1, "data-place": name });

/** When the focused element is removed, moves the focus to the nearest `place` around it. The browser would drop it. */
export function keepFocus(root: HTMLElement) {
  let path: HTMLElement[] = [];
  root.addEventListener("focusin", (event) => (path = event.composedPath().filter((target) => target instanceof HTMLElement)));
  new MutationObserver(() => {
    if (path[0]?.isConnected !== false || document.activeElement !== document.body) return;
    const places = [...root.querySelectorAll<HTMLElement>("[data-place]")];
    const nearest = path.flatMap((old) => places.filter(({ dataset }) => dataset.place === old.dataset.place))[0];
    nearest?.focus({ preventScroll: true });
  }).observe(root, { childList: true, subtree: true });
}
