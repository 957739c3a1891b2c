package surecart

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/upstream/internal/wire"
)

// BenchmarkDecodePage decodes what one call brings for 100 home screens: each customer, their subscription, and
// its 12 periods with their checkouts.
func BenchmarkDecodePage(b *testing.B) {
	store := surecartsim.New(surecartsim.Options{Token: "token"})
	for i := range model.PageSize {
		name := fmt.Sprint("customer-", i)
		store.PutCustomer(surecartsim.Customer{ID: surecartsim.ID(name), Email: name + "@example.com"})
		store.Put(surecartsim.Monthly(name+"'s plan", surecartsim.ID(name), 12, time.Now()))
	}
	query := expand("customer", "periods", "period.checkout").Encode()
	request := httptest.NewRequestWithContext(b.Context(), http.MethodGet, "/v1/subscriptions?limit=100&"+query, nil)
	request.Header.Set("Authorization", "Bearer token")
	response := httptest.NewRecorder()
	store.ServeHTTP(response, request)

	b.SetBytes(int64(response.Body.Len()))
	b.ReportAllocs()
	for b.Loop() {
		var page list[subscription]
		err := wire.Decode(response.Body.Bytes(), &page)
		if err != nil || len(page.Rows) != model.PageSize || len(page.Rows[0].Periods.rows) != 12 {
			b.Fatalf("got %d rows, %v", len(page.Rows), err)
		}
	}
}
