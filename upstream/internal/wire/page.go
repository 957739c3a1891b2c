package wire

import (
	"errors"
	"fmt"

	"billinggraph/graph/model"
)

// Row is a record as a vendor sends it.
type Row[T any] interface {
	VendorID() string
	Model() T
}

// Listing is what a response says about its page. Either part may be absent.
type Listing struct {
	Page  *int
	Total *int
}

// Page turns the rows that came for a page number into a page, if they agree with the listing.
// rows is nil if the response had no list at all, which is an error unless its total leaves the page empty.
func Page[T any, R Row[T]](rows []R, number int, listing Listing) (*model.Page[T], error) {
	switch {
	case rows == nil && (listing.Total == nil || *listing.Total > (number-1)*model.PageSize):
		return nil, errors.New("expected a list")
	case listing.Page != nil && *listing.Page != number:
		return nil, fmt.Errorf("page %d came for page %d", *listing.Page, number)
	case len(rows) > model.PageSize:
		return nil, fmt.Errorf("%d rows came for a page of %d", len(rows), model.PageSize)
	}
	total, err := trustedTotal(len(rows), number, listing.Total)
	if err != nil {
		return nil, err
	}
	models, err := Models(rows)
	return &model.Page[T]{Rows: models, Total: total}, err
}

// Models converts rows, each of which must have an id of its own.
func Models[T any, R Row[T]](rows []R) ([]T, error) {
	models := make([]T, len(rows))
	seen := make(map[string]bool, len(rows))
	for i, row := range rows {
		id := row.VendorID()
		if id == "" || seen[id] {
			return nil, fmt.Errorf("row %d has no id, or that of another row", i)
		}
		seen[id] = true
		models[i] = row.Model()
	}
	return models, nil
}

// trustedTotal returns the length of the list, if the rows prove it or do not contradict the claimed
// total. A short page that claims more rows is an error, since page numbers would then skip some.
func trustedTotal(rows, number int, claimed *int) (*int, error) {
	seen := (number-1)*model.PageSize + rows
	switch {
	case rows == model.PageSize:
		if claimed != nil && *claimed >= seen {
			return claimed, nil
		}
		return nil, nil
	case claimed != nil && *claimed > seen:
		return nil, fmt.Errorf("the list ends after %d of %d rows", seen, *claimed)
	case rows > 0 || number == 1:
		return &seen, nil
	case claimed != nil && *claimed > 0:
		return claimed, nil
	}
	return nil, nil
}
