import type { ReactNode } from "react";
import { Notice } from "./Notice";
import { place } from "./place";
import type { Read } from "./read";

type Props = { title: string; subtitle?: string; menu?: ReactNode; reads: Read<unknown>[]; children?: ReactNode };

/** `reads` are all that the card shows data from, so that none can fail unnoticed. */
export function Card({ title, subtitle, menu, reads, children }: Props) {
  const heading = subtitle ? `${title}, ${subtitle}` : title;
  return (
    <section aria-label={heading} {...place(heading)}>
      <header>
        <h2>{heading}</h2>
        {menu}
      </header>
      <Notice reads={reads} />
      {children}
    </section>
  );
}
