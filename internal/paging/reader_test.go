package paging

import (
	"context"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"billinggraph/graph/model"
)

func TestAPanicInAPageThatIsReadSideBySideIsAnError(t *testing.T) {
	_, err := All(t.Context(), List[int]{
		Order: Order[int]{ID: strconv.Itoa},
		Read: func(_ context.Context, number int, _ time.Time) (Snapshot[int], error) {
			if number > 1 {
				panic("a bug")
			}
			return Snapshot[int]{Page: model.Page[int]{Rows: make([]int, model.PageSize), Total: new(250)}}, nil
		},
	})
	if err == nil || model.Coded(err).Code != model.Internal {
		t.Errorf("got %v", err)
	}
}

func TestAVendorThatIgnoresThePageNumberIsAnError(t *testing.T) {
	for _, keyed := range []bool{true, false} {
		for _, args := range []Args{{Last: new(5)}, {Last: new(100)}} {
			v := newVendor(rand.New(rand.NewPCG(1, 1)), 300, keyed, false)
			list := v.list()
			list.Read = func(ctx context.Context, _ int, after time.Time) (Snapshot[row], error) { return v.read(ctx, 1, after) }
			_, err := Window(t.Context(), list, args)
			_, allErr := All(t.Context(), list)
			if model.Coded(err).Code != model.UpstreamInvalid || model.Coded(allErr).Code != model.UpstreamInvalid {
				t.Errorf("keyed %v: got %v and %v", keyed, err, allErr)
			}
		}
	}
}
