package zuorasim

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
)

type accountJSON struct {
	ID       string `json:"id"`
	Number   string `json:"accountNumber"`
	Currency string `json:"currency"`
}

func accountID(number string) string { return ID("account/" + number) }

// invoiceStore holds the invoices, and the accounts that they and the commitments name.
type invoiceStore struct {
	mu       sync.RWMutex
	accounts map[string]accountJSON    // by id and by number
	byKey    map[string]*invoiceRecord // by id and by number
	pdfs     map[string][]string       // by handle
	sorted   []*invoiceRecord          // replaced and never changed, so it can be read with no lock
}

// PutInvoices inserts invoices, or replaces those with the same id. An account comes into being with its
// first commitment or invoice, and takes that record's currency.
func (s *Server) PutInvoices(invoices ...Invoice) {
	st := &s.invoices
	for _, invoice := range invoices {
		st.addAccount(invoice.AccountNumber, invoice.Currency)
	}
	st.mu.Lock()
	defer st.mu.Unlock()
	all := slices.Clone(st.sorted)
	for i := range invoices {
		rec := invoices[i].render()
		st.byKey[rec.id], st.byKey[rec.number] = rec, rec
		maps.Copy(st.pdfs, rec.pdfs)
		all = append(all, rec)
	}
	st.sorted = slices.DeleteFunc(all, func(rec *invoiceRecord) bool { return st.byKey[rec.id] != rec })
	slices.SortFunc(st.sorted, newestFirst)
}

// newestFirst puts ties in descending order of id. Zuora does not say in which order they come.
func newestFirst(a, b *invoiceRecord) int {
	return cmp.Or(strings.Compare(b.date, a.date), strings.Compare(b.id, a.id))
}

func (st *invoiceStore) addAccount(number, currency string) {
	st.mu.Lock()
	defer st.mu.Unlock()
	if _, known := st.accounts[number]; !known {
		account := accountJSON{accountID(number), number, cmp.Or(currency, "USD")}
		st.accounts[account.ID], st.accounts[number] = account, account
	}
}

// lookUp returns the entry of one of the store's maps, or Zuora's 404.
func lookUp[V any](st *invoiceStore, entries map[string]V, noun, key string) (V, *failure) {
	st.mu.RLock()
	defer st.mu.RUnlock()
	entry, ok := entries[key]
	if !ok {
		return entry, &failure{http.StatusNotFound, codeNotFound, "Cannot find " + noun + " with the key " + key + "."}
	}
	return entry, nil
}

func (st *invoiceStore) find(key string) (*invoiceRecord, *failure) {
	return lookUp(st, st.byKey, "an invoice", key)
}

func (st *invoiceStore) all() []*invoiceRecord {
	st.mu.RLock()
	defer st.mu.RUnlock()
	return st.sorted
}
