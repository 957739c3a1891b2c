import { useState } from "react";
import { Badge } from "./Badge";
import { downloadPdf } from "./download";
import { formatDate, formatMoney } from "./format";
import { InvoiceItems } from "./InvoiceItems";
import { place, useOpen } from "./place";
import type { Invoice } from "./queries";

export function InvoiceRow({ invoice }: { invoice: Invoice }) {
  const { status, dueDate, paymentUrl } = invoice;
  const name = invoice.number ?? "Invoice";
  const [open, toggle] = useOpen(invoice.id);
  const [{ downloading, problem }, setDownload] = useState<{ downloading?: boolean; problem?: string }>({});

  async function download() {
    if (downloading) return;
    setDownload({ downloading: true });
    setDownload({ problem: await downloadPdf(invoice.pdfPath, `${name}.pdf`) });
  }

  return (
    <li aria-label={name} {...place(invoice.id)}>
      <div className="invoice">
        <button className="toggle" aria-expanded={open} onClick={toggle}>{name}</button>
        <span className="muted">{formatDate(invoice.date)}</span>
        <Badge status={status} />
        <span className="amount">{formatMoney(invoice.amount)}</span>
        <button aria-label={`Download ${name} as PDF`} aria-disabled={downloading} onClick={download}>PDF</button>
      </div>
      {(status === "OPEN" || status === "OVERDUE") && (
        <p className="owed" data-status={status}>
          {formatMoney(invoice.balance)} {dueDate ? `${status === "OVERDUE" ? "was" : "is"} due on ${formatDate(dueDate)}` : "is unpaid"}.{" "}
          {paymentUrl && <a href={paymentUrl} target="_blank" rel="noreferrer">Pay now</a>}
        </p>
      )}
      {downloading && <p role="status" className="owed">Downloading…</p>}
      {problem && <p role="alert">{problem}</p>}
      {open && <InvoiceItems invoice={invoice} />}
    </li>
  );
}
