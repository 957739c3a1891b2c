package access

import (
	"reflect"
	"testing"
)

func TestEveryFieldButTheSubjectChangesTheCacheScope(t *testing.T) {
	for field := range reflect.TypeFor[Caller]().Fields() {
		var caller Caller
		switch value := reflect.ValueOf(&caller).Elem().FieldByIndex(field.Index); value.Kind() {
		case reflect.Bool:
			value.SetBool(true)
		case reflect.String:
			value.SetString("x")
		case reflect.Slice:
			value.Set(reflect.MakeSlice(field.Type, 1, 1))
		default:
			t.Fatalf("Scope prints %s by address or not at all; use a bool, a string or a slice", field.Name)
		}
		if changed := caller.Scope() != new(Caller).Scope(); changed == (field.Name == "Subject") {
			t.Errorf("setting %s: the scope changed = %v", field.Name, changed)
		}
	}
}
