// Package wire holds what both simulated vendors need to write a response.
package wire

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"net/url"
	"strconv"
)

// JSON encodes one of the simulators' own wire types, which cannot fail.
func JSON[T any](v T) []byte {
	b, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return b
}

// Digest turns a name into the 16 bytes of an id that is the same on every run.
func Digest(name string) []byte {
	sum := sha256.Sum256([]byte(name))
	return sum[:16]
}

// Page is one page of a list. Both vendors count from 1 and give 20 rows unless told, 100 at most.
type Page struct{ Number, Size int }

// ParsePage reads the parameter "page" and the vendor's own name for the size.
func ParsePage(query url.Values, sizeName string) (Page, error) {
	number, err := boundedInt(query, "page", 1, math.MaxInt32)
	if err != nil {
		return Page{}, err
	}
	size, err := boundedInt(query, sizeName, 20, 100)
	return Page{number, size}, err
}

func boundedInt(query url.Values, name string, fallback, most int) (int, error) {
	if !query.Has(name) {
		return fallback, nil
	}
	n, err := strconv.Atoi(query.Get(name))
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("%s must be an integer from 1 to %d", name, most)
	}
	return n, nil
}

// Slice returns the rows of one page; none when it lies past the end.
func Slice[T any](rows []T, page Page) []T {
	rows = rows[min((page.Number-1)*page.Size, len(rows)):]
	return rows[:min(page.Size, len(rows))]
}
