package check

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"billinggraph/graph/model"
	"billinggraph/internal/app"
	"billinggraph/internal/httpapi/spool"
	"billinggraph/upstream"
	"billinggraph/upstream/zuora"
)

// invoiceFix is zuoraFix for the calls behind invoices, each of which may need a permission of its own.
func invoiceFix(a *app.App, err error, permission string) string {
	const onlyInvoices = "; until then only invoices fail"
	switch {
	case errors.Is(err, upstream.ErrForbidden), errors.Is(err, upstream.ErrUnauthorized): // the credentials have just worked
		return "give the API user's role permission to read " + permission + onlyInvoices
	case errors.Is(err, upstream.ErrBadRequest), errors.Is(err, upstream.ErrNoEndpoint):
		return "check ZUORA_VERSION, that the tenant has Object Query, and that the API user may read " + permission + onlyInvoices
	}
	return zuoraFix(a, err)
}

func checkInvoices(ctx context.Context, r *report, a *app.App, accountNumber string) {
	if err := spool.CheckDisk(); err != nil {
		r.line("warn", "%s: %v", spool.DiskWarning, err)
	} else {
		r.ok("PDFs can wait in TMPDIR")
	}
	_, err := a.Zuora.Invoice(ctx, "billinggraph-check-no-such-invoice", nil)
	if !r.verify("invoices can be read, and a missing one is told from a wrong path", err, invoiceFix(a, err, "invoices")) || accountNumber == "" {
		return
	}
	account, err := a.Zuora.Account(ctx, accountNumber)
	fix := invoiceFix(a, err, "customer accounts")
	if err == nil && (account == nil || account.Number != accountNumber) {
		err, fix = errors.New("no account has exactly this number"), "check --account, ZUORA_ENTITY_ID and ZUORA_ORG_IDS"
	}
	if !r.verify("the account is read by its number", err, fix) {
		return
	}
	invoices := checkInvoiceList(ctx, r, a, account)
	if len(invoices) == 0 {
		return
	}
	newest := invoices[0]
	checkInvoiceFilters(ctx, r, a, newest)
	_, err = found(a.Zuora.Invoice(ctx, newest.VendorID, nil))
	if err == nil && newest.Number != nil {
		_, err = found(a.Zuora.Invoice(ctx, *newest.Number, nil))
	}
	r.verify("an invoice is read by its id and by its number", err, invoiceFix(a, err, "invoices"))
	checkItems(ctx, r, a, newest)
	checkPDF(ctx, r, a, newest)
}

func checkPDF(ctx context.Context, r *report, a *app.App, newest *model.Invoice) {
	switch err := a.Zuora.InvoicePDF(ctx, newest.VendorID, func(int64) io.Writer { return io.Discard }); {
	case errors.Is(err, upstream.ErrNotFound):
		r.note(`the newest invoice has no PDF: in Zuora's billing document settings, turn on "Enable the billing document generation" ` +
			`and "Auto Generate PDF for billing documents being posted"`)
	case errors.Is(err, zuora.ErrArchived):
		r.note("the newest invoice's PDF is archived: docs/invoices.md says how to restore it")
	case r.verify("an invoice's PDF is sent from /v1/files, with no redirect", err, invoiceFix(a, err, "invoice files")):
		archived, err := a.Zuora.InvoicePDFArchived(ctx, newest.VendorID)
		if err = cmp.Or(err, unless(!archived, "a file that was just sent is called not accessible")); err != nil {
			r.line("warn", "a file's status cannot be read, so an archived PDF cannot be told from one that fails: %v", err)
			return
		}
		r.ok("a file's status says whether it is archived")
	}
}

// checkInvoiceList returns the account's newest invoices, or nil if it has none or they cannot be listed.
func checkInvoiceList(ctx context.Context, r *report, a *app.App, account *model.Account) []*model.Invoice {
	query := zuora.InvoiceQuery{AccountID: account.VendorID}
	page, sameOrder, err := readTwice(func() (*model.Page[*model.Invoice], error) { return a.Zuora.QueryInvoices(ctx, query) },
		func(i *model.Invoice) string { return i.VendorID })
	if !r.verify("invoices are filtered by account and status", err, invoiceFix(a, err, "invoices")) {
		return nil
	}
	if len(page.Rows) == 0 {
		r.note("the account has no posted invoice, so items and PDFs were not tried")
		return nil
	}
	fix := assumption("ZUORA_BASE_URL")
	newestFirst := slices.IsSortedFunc(page.Rows, func(a, b *model.Invoice) int { return oldestFirst(b, a) })
	r.verify("invoices come newest first, and in the same order each time",
		cmp.Or(unless(newestFirst, "they are not sorted by date"), unless(sameOrder, "two reads differ")), fix)
	incomplete := slices.ContainsFunc(page.Rows, func(i *model.Invoice) bool { return i.Date == nil || i.Balance == nil })
	r.verify("each invoice has a date and a balance", unless(!incomplete, "one does not"), fix)
	if query.Cursor = page.Next; page.Next != "" {
		next, err := a.Zuora.QueryInvoices(ctx, query)
		if err == nil {
			err = unless(len(next.Rows) == 0 || next.Rows[0].VendorID != page.Rows[0].VendorID, "it leads to the first page again")
		}
		r.verify("a cursor leads to the next page of invoices", err, fix)
	}
	return page.Rows
}

func oldestFirst(a, b *model.Invoice) int { return cmp.Compare(a.SortKey(), b.SortKey()) }

// checkInvoiceFilters tries each filter that the server sends. One that is refused or ignored only costs
// calls, but one that leaves out an invoice which it should select loses rows.
func checkInvoiceFilters(ctx context.Context, r *report, a *app.App, known *model.Invoice) {
	try := func(what string, query zuora.InvoiceQuery, filter model.InvoiceFilter) {
		query.AccountID = known.AccountID
		page, err := a.Zuora.QueryInvoices(ctx, query)
		ignored := err == nil && (slices.ContainsFunc(page.Rows, func(i *model.Invoice) bool { return !filter.Matches(i) }) ||
			query.OldestFirst && !slices.IsSortedFunc(page.Rows, oldestFirst))
		if ignored || errors.Is(err, upstream.ErrBadRequest) {
			r.line("warn", "invoices are not %s, so such a list costs a call for each 99 invoices that it passes", what)
			return
		}
		if err == nil && filter.Matches(known) {
			hasItsDay := slices.ContainsFunc(page.Rows, func(i *model.Invoice) bool { return i.SortKey() >= known.SortKey() })
			err = unless(hasItsDay || query.OldestFirst && page.Next != "", "the newest invoice is left out")
		}
		r.verify("invoices are "+what, err, assumption("ZUORA_BASE_URL"))
	}
	day := model.NewDateRange(known.Date, known.Date)
	try("listed up to a day", zuora.InvoiceQuery{From: day.End}, model.InvoiceFilter{Days: model.DateRange{End: day.End}})
	try("listed from a day", zuora.InvoiceQuery{From: day.Start, OldestFirst: true}, model.InvoiceFilter{Days: model.DateRange{Start: day.Start}})
	try("listed oldest first", zuora.InvoiceQuery{OldestFirst: true}, model.InvoiceFilter{})
	try("filtered by a balance above zero", zuora.InvoiceQuery{Balance: zuora.Outstanding}, model.InvoiceFilter{Outstanding: new(true)})
	try("filtered by a balance of zero or less", zuora.InvoiceQuery{Balance: zuora.NotOutstanding}, model.InvoiceFilter{Outstanding: new(false)})
}

func checkItems(ctx context.Context, r *report, a *app.App, invoice *model.Invoice) {
	page, sameOrder, err := readTwice(func() (*model.Page[*model.InvoiceItem], error) { return a.Zuora.InvoiceItems(ctx, invoice.VendorID, 1) },
		func(i *model.InvoiceItem) string { return i.VendorID })
	if !r.verify("an invoice's items are listed", err, invoiceFix(a, err, "invoice items")) {
		return
	}
	fix := assumption("ZUORA_BASE_URL")
	r.verify("items come in the same order each time", unless(sameOrder, "two reads differ"), fix)
	if page.Whole() {
		_, err := a.Zuora.InvoiceItems(ctx, invoice.VendorID, 2)
		r.verify("a page past the last item can be read", err, fix)
	}
	if slices.ContainsFunc(page.Rows, func(i *model.InvoiceItem) bool { return i.Type != nil && *i.Type == model.InvoiceItemTypeUnrecognized }) {
		r.note("an item has a processingType that this server shows as UNRECOGNIZED")
	}
}
