package fastpath

import (
	"cmp"
	"context"
	"reflect"
	"strconv"
	"strings"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/links"
)

// planner builds the plan of a selection once, so that each row only has to run it. A writer must not keep
// the planner, whose context is one request's.
type planner struct {
	ctx    context.Context
	schema *ast.Schema
	plan   *plan
}

// value returns the writer for a field's values of one GraphQL type and one Go type.
func (p planner) value(field *graphql.FieldContext, kind *ast.Type, goType reflect.Type) writer {
	definition := p.schema.Types[kind.Name()]
	switch {
	case kind.Elem != nil && goType.Kind() == reflect.Slice:
		return list(p.value(field, kind.Elem, goType.Elem()), kind.NonNull)
	case kind.Elem != nil || definition.IsAbstractType():
		return nil
	case definition.Kind == ast.Object:
		return nullable(p.object(field, definition, goType), kind.NonNull)
	case goType.Kind() == reflect.Pointer:
		write := leaf(definition, goType.Elem())
		if write == nil {
			return nil
		}
		return nullable(func(out output, v reflect.Value) bool { return write(out, v.Elem()) }, kind.NonNull)
	}
	return leaf(definition, goType)
}

func nullable(write writer, nonNull bool) writer {
	if write == nil {
		return nil
	}
	return func(out output, v reflect.Value) bool {
		if v.IsNil() {
			out.WriteString("null")
			return !nonNull
		}
		return write(out, v)
	}
}

func list(item writer, nonNull bool) writer {
	if item == nil {
		return nil
	}
	write := func(out output, v reflect.Value) bool {
		out.WriteByte('[')
		for i := range v.Len() {
			if i > 0 {
				out.WriteByte(',')
			}
			if !item(out, v.Index(i)) {
				return false
			}
		}
		out.WriteByte(']')
		return true
	}
	if nonNull {
		return write
	}
	return nullable(write, false)
}

func leaf(definition *ast.Definition, goType reflect.Type) writer {
	switch {
	case definition.Kind == ast.Scalar && !definition.BuiltIn:
		return func(out output, v reflect.Value) bool {
			scalar, ok := reflect.TypeAssert[graphql.Marshaler](v.Addr())
			if ok {
				scalar.MarshalGQL(out.Buffer)
			}
			return ok
		}
	case goType.Kind() == reflect.String:
		return func(out output, v reflect.Value) bool { return v.Len() <= MaxText && text(out, v.String(), nil) }
	case goType.Kind() == reflect.Int:
		return func(out output, v reflect.Value) bool {
			out.Write(strconv.AppendInt(out.AvailableBuffer(), v.Int(), 10))
			return true
		}
	case goType.Kind() == reflect.Bool:
		return func(out output, v reflect.Value) bool {
			out.WriteString(strconv.FormatBool(v.Bool()))
			return true
		}
	}
	return nil
}

func text[T ~string](out output, s T, err error) bool {
	graphql.MarshalString(string(s)).MarshalGQL(out.Buffer)
	return err == nil
}

func (p planner) object(parent *graphql.FieldContext, definition *ast.Definition, goType reflect.Type) writer {
	if goType.Kind() != reflect.Pointer || goType.Elem().Kind() != reflect.Struct {
		return nil
	}
	typeNames := append([]string{definition.Name}, definition.Interfaces...)
	fields := graphql.CollectFields(graphql.GetOperationContext(p.ctx), parent.Field.Selections, typeNames)
	writers := make([]writer, len(fields))
	for i, field := range fields {
		if writers[i] = p.member(parent, definition, field, goType); writers[i] == nil {
			return nil
		}
	}
	return func(out output, v reflect.Value) bool {
		if !out.caller.MaySee(v.Interface()) {
			return false
		}
		out.WriteByte('{')
		for i, write := range writers {
			if i > 0 {
				out.WriteByte(',')
			}
			out.WriteByte('"')
			out.WriteString(fields[i].Alias)
			out.WriteString(`":`)
			if !write(out, v) {
				return false
			}
		}
		out.WriteByte('}')
		return true
	}
}

// member returns the writer of one field. That writer takes the object, not the field's value.
func (p planner) member(
	parent *graphql.FieldContext, object *ast.Definition, field graphql.CollectedField, goType reflect.Type,
) writer {
	if field.Name == "__typename" {
		return func(out output, _ reflect.Value) bool { return text(out, object.Name, nil) }
	}
	child, err := parent.Child(p.ctx, field)
	if err != nil {
		return nil
	}
	p.plan.fields = append(p.plan.fields, access.FieldOf(child))
	source := structField(goType.Elem(), field.Name)
	switch {
	// A link's resolver returns an expanded record as it is, so it need not run. (currentPeriod also fills in
	// a missing owner. Such a row fails the ownership check here, and goes to gqlgen.)
	case child.IsResolver && links.Follows(object.Name, field.Name):
		return p.link(child, cmp.Or(source, structField(goType.Elem(), field.Name+"Link")))
	case child.IsResolver:
		return nil
	case child.IsMethod:
		return method(goType, field.Name)
	case source == nil:
		return nil
	}
	write := p.value(child, field.Definition.Type, source.Type)
	if write == nil {
		return nil
	}
	return func(out output, v reflect.Value) bool { return write(out, v.Elem().FieldByIndex(source.Index)) }
}

// method returns the writer of a field that is bound to one of the model's most used methods, or nil.
func method(goType reflect.Type, name string) writer {
	switch isMoney := goType == reflect.TypeFor[*model.Money](); {
	case name == "id" && goType.Implements(reflect.TypeFor[identified]()):
		return func(out output, v reflect.Value) bool { return text(out, v.Interface().(identified).ID(), nil) }
	case isMoney && name == "amount":
		return func(out output, v reflect.Value) bool {
			amount, err := v.Interface().(*model.Money).Amount()
			return text(out, amount, err)
		}
	case isMoney && name == "currencyCode":
		return func(out output, v reflect.Value) bool {
			code, err := v.Interface().(*model.Money).CurrencyCode()
			return text(out, code, err)
		}
	}
	return nil
}

// identified is a record with an id.
type identified interface{ ID() string }

type link interface{ Loaded() bool }

// link returns the writer of a model.Link's record. It leaves a link that was not expanded to its resolver.
func (p planner) link(field *graphql.FieldContext, source *reflect.StructField) writer {
	record := structField(source.Type, "record")
	write := p.value(field, field.Field.Definition.Type, record.Type)
	if write == nil {
		return nil
	}
	return func(out output, v reflect.Value) bool {
		v = v.Elem().FieldByIndex(source.Index)
		linked := v.FieldByIndex(record.Index)
		admitted := linked.IsNil() || access.Admits(out.ctx, linked.Interface()) // as loaders.Follow would check it
		return v.Addr().Interface().(link).Loaded() && admitted && write(out, linked)
	}
}

var structFields sync.Map // each struct type's fields, keyed by their names in lower case

// structField finds a field as gqlgen binds it: by its name in any case.
func structField(goType reflect.Type, name string) *reflect.StructField {
	fields, ok := structFields.Load(goType)
	if !ok {
		byName := map[string]*reflect.StructField{}
		for _, field := range reflect.VisibleFields(goType) {
			if field.IsExported() {
				byName[strings.ToLower(field.Name)] = &field
			}
		}
		fields, _ = structFields.LoadOrStore(goType, byName)
	}
	return fields.(map[string]*reflect.StructField)[strings.ToLower(name)]
}
