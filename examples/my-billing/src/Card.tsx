import type { ReactNode } from "react";

export function Card({ title, subtitle, menu, children }: { title: string; subtitle?: string; menu?: ReactNode; children: ReactNode }) {
  const heading = subtitle ? `${title}, ${subtitle}` : title;
  return (
    <section aria-label={heading}>
      <header>
        <h2>{heading}</h2>
        {menu}
      </header>
      {children}
    </section>
  );
}
