package zuorasim

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"billinggraph/internal/demo/wire"
)

func (s *Server) getCommitment(w http.ResponseWriter, r *http.Request) *failure {
	rec, f := s.store.find(r.PathValue("key"))
	if f != nil {
		return f
	}
	s.send(w, r, rec.single)
	return nil
}

func (s *Server) listCommitments(w http.ResponseWriter, r *http.Request) *failure {
	query := r.URL.Query()
	account, kind := query.Get("accountNumber"), query.Get("type")
	if account == "" {
		return invalid("accountNumber is required.")
	}
	if query.Has("type") && kind != "MinCommitment" && kind != "MaxCommitment" {
		return invalid("type must be MinCommitment or MaxCommitment.")
	}
	var rows []row
	for _, rec := range s.store.ofAccount(account) {
		if kind == "" || kind == rec.kind {
			rows = append(rows, rec.listed)
		}
	}
	return s.sendPage(w, r, query, "commitments", rows)
}

func (s *Server) listSchedules(w http.ResponseWriter, r *http.Request) *failure {
	rec, f := s.store.find(r.PathValue("key"))
	if f != nil {
		return f
	}
	return s.sendPage(w, r, r.URL.Query(), "schedules", rec.schedules)
}

func (s *Server) listBalances(w http.ResponseWriter, r *http.Request) *failure {
	if s.options.RefuseBalance {
		return &failure{http.StatusBadRequest, codeRule, "This tenant skips commitment evaluation, so it has no balances."}
	}
	// Unlike the other calls, this one does not know a commitment by its number.
	key := r.PathValue("key")
	rec, f := s.store.find(key)
	if f != nil || rec.id != key {
		return notFound(key)
	}
	today := day(s.options.Now().In(s.options.TimeZone))
	rows := make([]row, 0, len(rec.balances))
	for _, balance := range rec.balances {
		if balance.start <= today {
			rows = append(rows, balance)
		}
	}
	return s.sendPage(w, r, r.URL.Query(), "periods", rows)
}

func (s *Server) listPeriods(w http.ResponseWriter, r *http.Request) *failure {
	query := r.URL.Query()
	from, to, f := dateRange(query)
	if f != nil {
		return f
	}
	records, f := s.periodOwners(query)
	if f != nil {
		return f
	}
	var rows []row
	for _, rec := range records {
		for _, p := range rec.periods {
			contained, overlaps := p.start >= from && p.end <= to, p.end >= from && p.start <= to
			if contained || overlaps && !s.options.DatesByContainment {
				rows = append(rows, p)
			}
		}
	}
	return s.sendPage(w, r, query, "periods", rows)
}

func (s *Server) periodOwners(query url.Values) ([]*record, *failure) {
	key, account := query.Get("commitmentKey"), query.Get("accountNumber")
	switch {
	case key != "":
		rec, f := s.store.find(key)
		return []*record{rec}, f
	case s.options.Generation == January:
		return nil, invalid("commitmentKey is required.")
	case account == "" || !query.Has("startDate") || !query.Has("endDate"):
		return nil, invalid("Either commitmentKey, or accountNumber with startDate and endDate, is required.")
	}
	return s.store.ofAccount(account), nil
}

// dateRange leaves an end open when its date was not sent.
func dateRange(query url.Values) (from, to string, f *failure) {
	start, startErr := time.Parse(time.DateOnly, query.Get("startDate"))
	end, endErr := time.Parse(time.DateOnly, query.Get("endDate"))
	switch {
	case startErr != nil && query.Has("startDate"), endErr != nil && query.Has("endDate"):
		f = invalid("A date must be written as yyyy-mm-dd.")
	case startErr == nil && endErr == nil && (end.Before(start) || end.After(addMonths(start, 5*12))):
		f = invalid("endDate must be on or after startDate, and at most 5 years later.")
	}
	return query.Get("startDate"), cmp.Or(query.Get("endDate"), "9999-12-31"), f
}

func (s *Server) sendPage(w http.ResponseWriter, r *http.Request, query url.Values, field string, all []row) *failure {
	page, err := wire.ParsePage(query, "pageSize")
	if err != nil {
		return invalid(err.Error())
	}
	rows, total := wire.Slice(all, page), len(all)
	if s.options.TotalIsPageCount {
		total = len(rows)
	}
	// The three envelopes differ: one has its own name for the size, and one gives the row count for it.
	sizeName, size := "pageSize", page.Size
	switch field {
	case "commitments":
		sizeName = "page_size"
	case "periods":
		size = len(rows)
	}
	s.sender.Send(w, r, func(b []byte) []byte {
		b = fmt.Appendf(b, `{"total":%d,"page":%d,"%s":%d,"%s":[`, total, page.Number, sizeName, size, field)
		for i, row := range rows {
			if i > 0 {
				b = append(b, ',')
			}
			b = append(b, row.json...)
		}
		return append(b, "]}"...)
	})
	return nil
}
