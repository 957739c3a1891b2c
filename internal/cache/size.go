package cache

import (
	"reflect"
	"time"
)

// sizeOf estimates the bytes that a value without cycles keeps alive. What is reached twice is
// counted twice, which errs on the safe side.
func sizeOf[V any](entry *Entry[V]) int { return referenced(reflect.ValueOf(entry)) }

func referenced(v reflect.Value) int {
	size := 0
	switch v.Kind() {
	case reflect.String:
		size = allocation(v.Len())
	case reflect.Pointer:
		if !v.IsNil() {
			size = allocation(int(v.Type().Elem().Size())) + referenced(v.Elem())
		}
	case reflect.Slice:
		size = allocation(v.Cap() * int(v.Type().Elem().Size()))
		if v.Type().Elem().Kind() != reflect.Uint8 {
			for i := range v.Len() {
				size += referenced(v.Index(i))
			}
		}
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[time.Time]() { // it points only to its zone, which is shared
			return 0
		}
		for i := range v.NumField() {
			size += referenced(v.Field(i))
		}
	}
	return size
}

func allocation(bytes int) int { return (bytes + 15) &^ 15 }
