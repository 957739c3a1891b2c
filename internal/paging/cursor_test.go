package paging

import (
	"math/rand/v2"
	"testing"

	"billinggraph/graph/model"
)

func FuzzCursor(f *testing.F) {
	f.Add("AQ", uint32(0), uint32(0), int64(0), "a")
	f.Add(cursor{id: "x"}.encode("rows"), uint32(1<<31), uint32(7), int64(-1), "b")
	f.Fuzz(func(t *testing.T, text string, position, total uint32, key int64, id string) {
		if c, err := decodeCursor("rows", "after", &text); err == nil && c.id == "" {
			t.Fatalf("%q gave a cursor with no row", text)
		}
		if id == "" {
			return
		}
		// Anyone can checksum a cursor, so every value must lead to rows or a coded error, in few reads.
		forged := cursor{position: int(position), total: int(total), key: key, id: id}.encode("rows")
		if _, err := decodeCursor("other", "after", &forged); err == nil {
			t.Fatal("a cursor worked in another list")
		}
		for variant := range 3 {
			v := newVendor(rand.New(rand.NewPCG(1, 1)), 250, variant == 0, true)
			v.noTotal = variant == 2
			_, err := Window(t.Context(), v.list(), Args{After: &forged})
			if err != nil && model.Coded(err).Code != model.InvalidCursor || v.reads > 35 {
				t.Fatalf("got %v in %d reads", err, v.reads)
			}
		}
	})
}
