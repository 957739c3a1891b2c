import { useState } from "react";
import { Badge } from "./Badge";
import { downloadPdf } from "./download";
import { formatDate, formatMoney } from "./format";
import { InvoiceItems } from "./InvoiceItems";
import type { Invoice } from "./queries";

export function InvoiceRow({ invoice }: { invoice: Invoice }) {
  const { status, paymentUrl } = invoice;
  const name = invoice.number ?? "Invoice";
  const [open, setOpen] = useState(false);
  const [{ downloading, problem }, setDownload] = useState<{ downloading?: boolean; problem?: string }>({});

  async function download() {
    if (downloading) return;
    setDownload({ downloading: true });
    setDownload({ problem: await downloadPdf(invoice.pdfPath, `${name}.pdf`) });
  }

  return (
    <li aria-label={name}>
      <div className="invoice">
        <button className="toggle" aria-expanded={open} onClick={() => setOpen(!open)}>{name}</button>
        <span className="muted">{formatDate(invoice.date)}</span>
        <Badge status={status} />
        <span className="amount">{formatMoney(invoice.amount)}</span>
        <button aria-label={`Download ${name} as PDF`} aria-disabled={downloading} onClick={download}>PDF</button>
      </div>
      {(status === "OPEN" || status === "OVERDUE") && (
        <p className="owed" data-status={status}>
          {formatMoney(invoice.balance)} {status === "OVERDUE" ? "was" : "is"} due on {formatDate(invoice.dueDate)}.{" "}
          {paymentUrl && <a href={paymentUrl} target="_blank" rel="noreferrer">Pay now</a>}
        </p>
      )}
      {problem && <p role="alert">{problem}</p>}
      {open && <InvoiceItems invoice={invoice} />}
    </li>
  );
}
