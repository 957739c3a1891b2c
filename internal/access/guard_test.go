package access

import (
	"testing"

	"billinggraph/graph/model"
)

func TestAResolversResultOfAnUnknownTypeIsRefused(t *testing.T) {
	type invoice struct{ Total int }
	caller := Owning([]string{"A"}, nil)
	for _, result := range []any{&invoice{}, []*invoice{{}}, []*model.Checkout{{}}} {
		if got, err := caller.screen(result, true); got != nil || err == nil {
			t.Errorf("%T got through", result)
		}
	}
}
