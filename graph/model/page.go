package model

// PageSize is the size at which vendor pages are read, so that all queries share them. It is also the
// most that either vendor allows. Zuora's invoices and their items allow less.
const PageSize = 100

// Page is one page of a vendor's list, or the first rows of one.
type Page[T any] struct {
	Rows []T
	// Total is the length of the whole list, or nil if the vendor's count cannot be trusted.
	Total *int
	// Next is the vendor's cursor to the next page, in a list that has no page numbers. It is empty at the end.
	Next string
}

// Whole reports whether the page is known to be the entire list.
func (p *Page[T]) Whole() bool { return p.Total != nil && *p.Total == len(p.Rows) }
