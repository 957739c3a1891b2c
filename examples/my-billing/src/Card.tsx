import type { ReactNode } from "react";

export function Card({ title, menu, children }: { title: string; menu?: ReactNode; children: ReactNode }) {
  return (
    <section aria-label={title}>
      <header>
        <h2>{title}</h2>
        {menu}
      </header>
      {children}
    </section>
  );
}
