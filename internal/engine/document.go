package engine

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/maypok86/otter/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/core"
	"github.com/vektah/gqlparser/v2/validator/rules"
)

const (
	documentCacheBytes  = 16 << 20
	bytesPerToken       = 300 // of syntax tree, at most
	bytesPerField       = 500 // of a prepared operation
	maxValidationErrors = 10
)

// document is a valid query document. Requests share it, so nothing changes its tree.
type document struct {
	*ast.QueryDocument
	// defers holds the @defer directives. They are taken out of the tree so that gqlgen defers nothing
	// itself.
	defers map[ast.Selection]*ast.Directive
	// required holds the variables that are used where null is not allowed.
	required map[*ast.VariableDefinition]bool
	// prepared holds the operations that every request runs in the same way, by their definitions.
	prepared sync.Map
	bytes    uint32
}

func newDocumentCache() *otter.Cache[digest, *document] {
	return otter.Must(&otter.Options[digest, *document]{
		MaximumWeight: documentCacheBytes,
		Weigher:       func(_ digest, doc *document) uint32 { return doc.bytes },
	})
}

// parseDocument applies the cheap limits first, since validation can take quadratic time.
func parseDocument(schema *ast.Schema, query string) (*document, gqlerror.List) {
	source := &ast.Source{Input: strings.Clone(query)}
	tokens, errs := countTokens(source)
	if errs != nil {
		return nil, errs
	}
	tree, err := parser.ParseQuery(source)
	if err != nil {
		return nil, coded(errcode.ParseFailed, gqlerror.WrapIfUnwrapped(err))
	}
	if len(tree.Operations) == 0 {
		return nil, invalid(gqlerror.Errorf("the document has no operation"))
	}
	fields, errs := checkSize(tree)
	if errs != nil {
		return nil, errs
	}
	doc := &document{
		QueryDocument: tree,
		defers:        map[ast.Selection]*ast.Directive{},
		required:      map[*ast.VariableDefinition]bool{},
		bytes:         uint32(2*len(query) + tokens*bytesPerToken + fields*bytesPerField),
	}
	if errs := doc.validate(schema); errs != nil {
		return nil, invalid(errs...)
	}
	for selection := range doc.defers {
		directives := directivesOf(selection)
		*directives = slices.DeleteFunc(slices.Clone(*directives), func(d *ast.Directive) bool { return d.Name == "defer" })
	}
	return doc, nil
}

// countTokens counts the tokens, and refuses too many or too long a name. It also reports a lexical error,
// of which the parser would say only "Unexpected <Invalid>".
func countTokens(source *ast.Source) (int, gqlerror.List) {
	lex := lexer.New(source)
	for tokens := 0; ; tokens++ {
		switch token, err := lex.ReadToken(); {
		case err != nil:
			return 0, coded(errcode.ParseFailed, lexicalError(gqlerror.WrapIfUnwrapped(err), token.Pos))
		case token.Kind == lexer.Name && len(token.Value) > maxNameLength:
			return 0, Refuse(tooComplex("characters in one name", len(token.Value), maxNameLength)).Errors
		case token.Kind == lexer.EOF && tokens > maxTokens:
			return 0, Refuse(tooComplex("tokens", tokens, maxTokens)).Errors
		case token.Kind == lexer.EOF:
			return tokens, nil
		}
	}
}

// lexicalError rewrites the lexer's error for an unexpected character, which shows only the character's first
// byte, and adds advice for the usual mistakes.
func lexicalError(err *gqlerror.Error, at ast.Position) *gqlerror.Error {
	text := []rune(at.Src.Input)
	if !strings.Contains(err.Message, "the unexpected character") || at.Start >= len(text) {
		return err
	}
	err.Message = fmt.Sprintf("Cannot parse the unexpected character %q.", string(text[at.Start]))
	switch text[at.Start] {
	case '“', '”', '‘', '’', '`':
		err.Message += ` Use straight double quotes (").`
	case '/':
		err.Message += ` A comment begins with "#".`
	}
	return err
}

func directivesOf(selection ast.Selection) *ast.DirectiveList {
	switch selection := selection.(type) {
	case *ast.InlineFragment:
		return &selection.Directives
	case *ast.FragmentSpread:
		return &selection.Directives
	}
	return &selection.(*ast.Field).Directives
}

var errEnough = errors.New("enough validation errors")

// validate returns at most maxValidationErrors errors. It panics to stop gqlparser, as nothing else can.
func (d *document) validate(schema *ast.Schema) (errs gqlerror.List) {
	defer func() {
		if r := recover(); r != nil && r != any(errEnough) {
			panic(r)
		}
	}()
	report := func(options ...core.ErrorOption) {
		err := &gqlerror.Error{}
		for _, option := range options {
			option(err)
		}
		if errs = append(errs, err); len(errs) == maxValidationErrors {
			panic(errEnough)
		}
	}
	events := &core.Events{}
	standard := rules.NewDefaultRules().GetInner()
	for _, name := range slices.Sorted(maps.Keys(standard)) {
		standard[name](events, report)
	}
	d.observe(events, report)
	validator.Walk(schema, d.QueryDocument, events)
	return errs
}

// observe notes what running the document needs to know, and adds our own checks to gqlparser's.
func (d *document) observe(events *core.Events, report core.AddErrFunc) {
	noteDefer := func(selection ast.Selection) {
		if directive := directivesOf(selection).ForName("defer"); directive != nil {
			d.defers[selection] = directive
		}
	}
	events.OnFragment(func(_ *core.Walker, fragment *ast.FragmentDefinition) {
		if len(fragment.VariableDefinition) > 0 { // an experiment that gqlparser parses and nothing implements
			report(core.At(fragment.Position), core.Message(`Fragment "%s" cannot declare variables.`, fragment.Name))
		}
	})
	events.OnInlineFragment(func(_ *core.Walker, fragment *ast.InlineFragment) { noteDefer(fragment) })
	events.OnFragmentSpread(func(_ *core.Walker, spread *ast.FragmentSpread) { noteDefer(spread) })
	events.OnValue(func(_ *core.Walker, value *ast.Value) {
		if value.Kind == ast.Variable && value.ExpectedType != nil && value.ExpectedType.NonNull {
			d.required[value.VariableDefinition] = true
		}
	})
	checkLiterals(events, report)
}
