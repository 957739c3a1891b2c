package paging

import (
	"context"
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
