package check

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"billinggraph/graph/model"
	"billinggraph/internal/app"
	"billinggraph/internal/links"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

const (
	noSuchID = "00000000-0000-4000-8000-000000000000"
	// everyExpansion is the most that a query can ask to have expanded.
	everyExpansion = ^surecart.Expansions(0)
)

func checkSureCart(ctx context.Context, r *report, a *app.App, targets Targets) {
	r.subject = "SureCart"
	if a.SureCart == nil {
		r.notSet(targets.Subscription, "set SURECART_TOKEN")
		return
	}
	verify := func(claim string, err error) bool { return r.verify(claim, err, sureCartFix(err)) }
	nobody := []string{noSuchID} // the client refuses any row that does not fit its filter
	_, err := a.SureCart.Subscriptions(ctx, surecart.SubscriptionFilter{IDs: nobody}, 0, 1)
	if !verify("the token works, and subscriptions are filtered by id", err) {
		return
	}
	_, err = a.SureCart.Subscriptions(ctx, surecart.SubscriptionFilter{CustomerIDs: nobody}, 0, 1)
	verify("subscriptions are filtered by customer", err)
	_, err = a.SureCart.Periods(ctx, surecart.PeriodFilter{SubscriptionIDs: nobody}, 0, 1)
	verify("periods are filtered by subscription", err)
	for _, link := range links.All {
		if link.ByID != "" && link.ByID != "subscriptions" {
			verify(strings.ReplaceAll(link.ByID, "_", " ")+" are filtered by id", a.SureCart.CheckIDFilter(ctx, link.ByID, link.With...))
		}
	}
	_, err = a.SureCart.Customer(ctx, noSuchID)
	verify("a missing customer is told from a wrong path", err)
	checkSupportFilters(ctx, r, a)
	checkRules(ctx, r, a)
	if targets.Subscription == "" {
		r.note("give --subscription to try the other filters, expand[] and the order of periods")
		return
	}

	id, ok := model.UUIDOf(model.KindSubscription, targets.Subscription)
	var page *model.Page[*model.Subscription]
	if ok {
		page, err = a.SureCart.Subscriptions(ctx, surecart.SubscriptionFilter{IDs: []string{id}}, everyExpansion, 1)
		if !verify("every expansion is accepted", err) {
			return
		}
	}
	if r.verify("the subscription exists", unless(ok && len(page.Rows) == 1, "there is none"), "check --subscription, and that SURECART_TOKEN is that store's") {
		checkFilters(ctx, r, a, page.Rows[0])
		checkSubscription(ctx, r, a, page.Rows[0])
		checkState(ctx, r, a, page.Rows[0])
		checkEmail(ctx, r, a, page.Rows[0].Customer.Record)
		checkFailures(ctx, r, a, page.Rows[0].CurrentPeriod.Record)
	}
}

// checkRules reads the store's rules on canceling. It sends no write and no preview: both are a PATCH.
func checkRules(ctx context.Context, r *report, a *app.App) {
	rules, err := a.SureCart.Rules(ctx)
	switch {
	case !r.verify("the store's rules can be read", err, sureCartFix(err)):
	case !rules.MayCancel:
		r.note("the store does not let customers cancel")
	case rules.CancelWindowDays > 0:
		r.note("the store lets customers cancel in the last %d days of a period", rules.CancelWindowDays)
	default:
		r.note("the store lets customers cancel at any time")
	}
}

// checkFilters asks for s by a status and a mode that it does not have.
func checkFilters(ctx context.Context, r *report, a *app.App, s *model.Subscription) {
	status := model.SubscriptionStatusActive
	if s.Status != nil && *s.Status == status {
		status = model.SubscriptionStatusCanceled
	}
	ids := []string{s.VendorID}
	_, err := a.SureCart.Subscriptions(ctx, surecart.SubscriptionFilter{IDs: ids, Status: []model.SubscriptionStatus{status}}, 0, 1)
	if r.verify("subscriptions are filtered by status", err, sureCartFix(err)) {
		unpaid := []model.SubscriptionStatus{model.SubscriptionStatusUnpaid}
		_, err = a.SureCart.Subscriptions(ctx, surecart.SubscriptionFilter{IDs: ids, Status: unpaid}, 0, 1)
		r.verify("the status unpaid, which SureCart does not document, works as a filter", err,
			"no setting helps: have your apps leave UNPAID out of the status argument")
	}
	_, err = a.SureCart.Subscriptions(ctx, surecart.SubscriptionFilter{IDs: ids, LiveMode: new(s.LiveMode == nil || !*s.LiveMode)}, 0, 1)
	r.verify("subscriptions are filtered by live mode", err, sureCartFix(err))
}

func sureCartFix(err error) string {
	switch {
	case errors.Is(err, upstream.ErrUnauthorized), errors.Is(err, upstream.ErrForbidden):
		return "set SURECART_TOKEN to the store's secret key"
	case errors.Is(err, upstream.ErrThrottled):
		return "try again later, and lower SURECART_RATE_LIMIT or SURECART_CONCURRENCY"
	case errors.Is(err, upstream.ErrBadRequest), err != nil && model.Coded(err).Code == model.UpstreamInvalid:
		return assumption("SURECART_BASE_URL")
	}
	return "check SURECART_BASE_URL, and that this machine can reach it"
}

func checkSubscription(ctx context.Context, r *report, a *app.App, s *model.Subscription) {
	fix := assumption("SURECART_BASE_URL")
	list, sameOrder, err := readTwice(func() (*model.Page[*model.SubscriptionPeriod], error) {
		return a.SureCart.Periods(ctx, surecart.PeriodFilter{SubscriptionIDs: []string{s.VendorID}}, everyExpansion, 1)
	}, func(p *model.SubscriptionPeriod) string { return p.VendorID })
	if !r.verify("its periods are listed", err, sureCartFix(err)) {
		return
	}
	r.verify("periods come in the same order each time", unless(sameOrder, "two reads differ"), fix)
	newestFirst := !slices.ContainsFunc(list.Rows, func(p *model.SubscriptionPeriod) bool { return p.CreatedAt == nil }) &&
		slices.IsSortedFunc(list.Rows, func(a, b *model.SubscriptionPeriod) int { return cmp.Compare(*b.CreatedAt, *a.CreatedAt) })
	r.verify("periods come newest first", unless(newestFirst, "they do not"), fix)
	r.verify("a period's subscription is expanded",
		unless(!slices.ContainsFunc(list.Rows, func(p *model.SubscriptionPeriod) bool { return p.Owner() != s.Owner() }), "it is not"), fix)

	terms := []*model.Terms{&s.Terms}
	periods := slices.Clone(list.Rows)
	if s.CurrentPeriod.Record != nil {
		periods = append(periods, s.CurrentPeriod.Record)
	}
	if s.NewestPeriods != nil {
		periods = append(periods, s.NewestPeriods.Rows...)
	}
	for _, p := range periods {
		terms = append(terms, &p.Terms)
	}
	err = nil
	for _, t := range terms {
		_, priceErr := t.ExpandedPrice()
		_, variantErr := t.ExpandedVariant()
		err = cmp.Or(err, priceErr, variantErr)
	}
	r.verify("prices and variants are expanded, nested ones too", err, fix)
	checkExpandedPeriods(r, s.NewestPeriods, list)
	if slices.ContainsFunc(periods, func(p *model.SubscriptionPeriod) bool {
		return p.Checkout.Record != nil && !p.Checkout.Record.Receipt.Loaded()
	}) {
		r.note("a third level of expand[] does not work, so receipts and some products cost a batched read")
	}

	if s.SubtotalAmount != nil {
		if amount, err := s.SubtotalAmount.Amount(); err == nil {
			r.note("its subtotal reads as %s %s: compare that with SureCart's dashboard", amount, s.SubtotalAmount.Currency)
		}
	}
}

func checkExpandedPeriods(r *report, expanded, list *model.Page[*model.SubscriptionPeriod]) {
	if expanded == nil || len(expanded.Rows) == 0 && !expanded.Whole() {
		r.note("expand[]=periods does not give the newest periods, so they cost a batched read")
		return
	}
	// Rows that tie with the last one may differ, and are never served from the expansion.
	listed := func(p *model.SubscriptionPeriod) bool {
		return slices.ContainsFunc(expanded.Rows, func(row *model.SubscriptionPeriod) bool { return row.VendorID == p.VendorID })
	}
	skipped := slices.ContainsFunc(list.Rows, func(p *model.SubscriptionPeriod) bool {
		return !listed(p) && (expanded.Whole() || p.CreatedAt != nil && *p.CreatedAt > *expanded.Rows[len(expanded.Rows)-1].CreatedAt)
	})
	agree := !skipped && list.Total != nil && *list.Total == *expanded.Total
	r.verify("expand[]=periods gives the full count and the newest rows", unless(agree, "it disagrees with the list"), assumption("SURECART_BASE_URL"))
}
