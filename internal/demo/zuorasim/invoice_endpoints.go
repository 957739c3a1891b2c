package zuorasim

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"billinggraph/internal/demo/wire"
)

func (s *Server) routeInvoices(mux *http.ServeMux) {
	mux.Handle("GET /object-query/accounts/{key}", s.guard(s.getAccount))
	for pattern, endpoint := range map[string]func(http.ResponseWriter, *http.Request) *failure{
		"GET /object-query/invoices":       s.listInvoices,
		"GET /object-query/invoices/{key}": s.getInvoice,
		"GET /v1/invoices/{key}/items":     s.listItems,
		"GET /v1/invoices/{key}/files":     s.listFiles,
		"GET /v1/files/{handle}":           s.getFile,
		"GET /v1/files/{handle}/status":    s.getFileStatus,
	} {
		if s.options.RefuseInvoices {
			endpoint = noPermission
		}
		mux.Handle(pattern, s.guard(endpoint))
	}
}

func (s *Server) send(w http.ResponseWriter, r *http.Request, body []byte) {
	s.sender.Send(w, r, func(b []byte) []byte { return append(b, body...) })
}

func (s *Server) getAccount(w http.ResponseWriter, r *http.Request) *failure {
	account, f := lookUp(&s.invoices, s.invoices.accounts, "an account", r.PathValue("key"))
	if f == nil {
		s.send(w, r, wire.JSON(account))
	}
	return f
}

func (s *Server) getInvoice(w http.ResponseWriter, r *http.Request) *failure {
	rec, f := s.invoices.find(r.PathValue("key"))
	if f == nil {
		s.send(w, r, rec.json)
	}
	return f
}

func (s *Server) listInvoices(w http.ResponseWriter, r *http.Request) *failure {
	query := r.URL.Query()
	size, err := strconv.Atoi(cmp.Or(query.Get("pageSize"), "10"))
	if err != nil || size < 1 || size > 99 {
		return badParameter("pageSize must be from 1 to 99.")
	}
	rows, f := filterInvoices(s.invoices.all(), query["filter[]"])
	if f != nil {
		return f
	}
	order, f := invoiceOrder(query["sort[]"])
	if f != nil {
		return f
	}
	slices.SortFunc(rows, order)
	from, f := s.cursorPosition(rows, order, query.Get("cursor"))
	if f != nil {
		return f
	}
	to := min(from+size, len(rows))
	body := struct {
		NextPage string            `json:"nextPage,omitempty"`
		Data     []json.RawMessage `json:"data"`
	}{Data: []json.RawMessage{}}
	for _, rec := range rows[from:to] {
		body.Data = append(body.Data, rec.json)
	}
	if to < len(rows) {
		body.NextPage = base64.StdEncoding.EncodeToString(s.cursorTo(rows, to))
	}
	s.send(w, r, wire.JSON(body))
	return nil
}

// cursorTo returns the text of a cursor to rows[i]: its offset, or the date and id of the row before it.
func (s *Server) cursorTo(rows []*invoiceRecord, i int) []byte {
	if s.options.KeysetCursors {
		return fmt.Appendf(nil, "%d %s/%s", s.cursorEpoch.Load(), rows[i-1].date, rows[i-1].id)
	}
	return fmt.Appendf(nil, "%d %d", s.cursorEpoch.Load(), i)
}

// cursorPosition returns the index of the row that a cursor leads to.
func (s *Server) cursorPosition(rows []*invoiceRecord, order func(a, b *invoiceRecord) int, cursor string) (int, *failure) {
	if cursor == "" {
		return 0, nil
	}
	text, err := base64.StdEncoding.DecodeString(cursor)
	place, current := strings.CutPrefix(string(text), fmt.Sprint(s.cursorEpoch.Load(), " "))
	if err != nil || !current {
		return 0, badParameter("The cursor is not valid.")
	}
	if offset, err := strconv.ParseUint(place, 10, 31); err == nil {
		return min(int(offset), len(rows)), nil
	}
	date, id, _ := strings.Cut(place, "/")
	i, found := slices.BinarySearchFunc(rows, &invoiceRecord{date: date, id: id}, order)
	if found {
		i++
	}
	return i, nil
}

// ExpireCursors makes Object Query refuse every cursor that it has given out so far.
func (s *Server) ExpireCursors() { s.cursorEpoch.Add(1) }

func (s *Server) listItems(w http.ResponseWriter, r *http.Request) *failure {
	rec, f := s.invoices.find(r.PathValue("key"))
	if f != nil {
		return f
	}
	return s.sendInvoiceRows(w, r, "invoiceItems", rec.items)
}

func (s *Server) listFiles(w http.ResponseWriter, r *http.Request) *failure {
	rec, f := s.invoices.find(r.PathValue("key"))
	if f != nil {
		return f
	}
	return s.sendInvoiceRows(w, r, "invoiceFiles", rec.files)
}

// sendInvoiceRows sends a page of items or files. These lists have no total, and link to their next page.
func (s *Server) sendInvoiceRows(w http.ResponseWriter, r *http.Request, field string, all []json.RawMessage) *failure {
	page, err := wire.ParsePage(r.URL.Query(), "pageSize")
	if err != nil || page.Size > 40 {
		return invalid("page must be 1 or more, and pageSize from 1 to 40.")
	}
	rows := append([]json.RawMessage{}, wire.Slice(all, page)...)
	body := map[string]json.RawMessage{"success": wire.JSON(true), field: wire.JSON(rows)}
	if page.Number*page.Size < len(all) {
		body["nextPage"] = wire.JSON(fmt.Sprintf("http://%s%s?page=%d&pageSize=%d", r.Host, r.URL.EscapedPath(), page.Number+1, page.Size))
	}
	s.send(w, r, wire.JSON(body))
	return nil
}

func (s *Server) getFile(w http.ResponseWriter, r *http.Request) *failure {
	lines, f := lookUp(&s.invoices, s.invoices.pdfs, "a file", r.PathValue("handle"))
	if f == nil {
		w.Header().Set("Content-Type", "application/pdf;charset=UTF-8")
		_, _ = w.Write(pdf(lines)) // net/http sends Content-Length for a short file only, and Zuora too may leave it out
	}
	return f
}

// getFileStatus says that a file can be downloaded, since this tenant archives none.
func (s *Server) getFileStatus(w http.ResponseWriter, r *http.Request) *failure {
	_, f := lookUp(&s.invoices, s.invoices.pdfs, "a file", r.PathValue("handle"))
	if f == nil {
		s.send(w, r, []byte(`{"success":true,"accessible":true}`))
	}
	return f
}
