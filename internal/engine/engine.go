// Package engine turns a GraphQL request into its response: it finds the document, looks in the response
// cache, validates the document, checks the limits and executes it. It knows nothing of HTTP.
package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"iter"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/maypok86/otter/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/cache"
	"billinggraph/internal/engine/memory"
	"billinggraph/internal/engine/trusted"
	"billinggraph/internal/telemetry"
	"billinggraph/loaders"
)

// Config is what an engine works with.
type Config struct {
	Schema  graphql.ExecutableSchema
	Loaders *loaders.Loaders
	// Cache holds the responses and Persisted the automatic persisted queries, both under Namespace.
	Cache, Persisted *cache.Store
	Namespace        string
	// Variant names the settings that can change a response. Engines share responses only if Variant matches.
	Variant string
	// Trusted, if set, holds the only documents that non-staff callers may run.
	Trusted       *trusted.Documents
	Introspection bool
	Timeout       time.Duration
	Telemetry     *telemetry.Telemetry
}

// Engine executes requests.
type Engine struct {
	Config
	documents *otter.Cache[digest, *document]
	responses *cache.Typed[cachedResponse]
	persisted *cache.Typed[string]
	listSizes map[[2]string]int

	resolverFields map[*ast.FieldDefinition]bool
}

type digest = [sha256.Size]byte

// cachedResponse is shared through Redis, so its field names must not change.
type cachedResponse struct {
	Data    []byte
	Records int
	Defers  bool
	Name    string
}

// New returns an engine.
func New(cfg Config) *Engine {
	return &Engine{
		Config:    cfg,
		documents: newDocumentCache(),
		responses: cache.NewTyped[cachedResponse](cfg.Cache, cfg.Namespace, "answers"),
		persisted: cache.NewTyped[string](cfg.Persisted, cfg.Namespace, "persisted_queries"),
		listSizes: introspectionSizes(cfg.Schema.Schema()),

		resolverFields: resolverFields(cfg.Schema.Schema()),
	}
}

// Request is one GraphQL request.
type Request struct {
	Query         string
	OperationName string
	// Variables is a JSON object, or empty.
	Variables []byte
	// DocumentID names a persisted or a trusted document.
	DocumentID string
	Caller     *access.Caller
	// Memory is the request's reservation, which Run adds to. If the reservation is refused, so is the request.
	Memory *memory.Reservation
	// Arrived is when the request came, or zero for now. Its response reflects every invalidation before then.
	Arrived time.Time
	// QueryOnly refuses a mutation, which a GET must not run.
	QueryOnly bool
	// Fresh reads nothing from the cache.
	Fresh bool
	// Defer is the format in which the client can read incremental payloads.
	Defer DeferFormat
}

// DeferFormat is a wire format of @defer, named as in the Accept header.
type DeferFormat string

const (
	// DeferNone gets one complete response, whatever is deferred.
	DeferNone DeferFormat = ""
	// DeferByPath sends each fragment's data with its path.
	DeferByPath DeferFormat = "deferSpec=20220824"
	// DeferByID announces each fragment as pending, and then sends its data under an id, as graphql-js 17 does.
	DeferByID DeferFormat = "incrementalSpec=v0.2"
)

// Response is a complete response, or one payload of an incremental one.
type Response struct {
	// OperationName is the document's name for the operation. It is empty if the request was refused before it ran.
	OperationName string
	// Data is nil if the request was refused before it ran, and in every payload but the first.
	Data        []byte
	Errors      gqlerror.List
	Incremental []Increment
	// Pending and Completed are set only in the format DeferByID.
	Pending   []Pending
	Completed []Completed
	// Mutation is set for a mutation that ran, or that QueryOnly refused. Other refusals leave it unset.
	Mutation bool
	// HasNext is nil in a complete response.
	HasNext *bool
	// Cost is set in a complete response that ran, and in the last payload.
	Cost *Cost
}

// Cost is what an operation asked for and what it took.
type Cost struct {
	Records     int `json:"records"`
	VendorCalls int `json:"vendorCalls"`
}

// Run yields the response, or its incremental payloads in order.
func (e *Engine) Run(ctx context.Context, request Request) iter.Seq[*Response] {
	return func(yield func(*Response) bool) {
		query, hash, err := e.queryOf(ctx, request)
		if err != nil {
			yield(Refuse(err))
			return
		}
		e.Cache.Sync(ctx, cmp.Or(request.Arrived, time.Now()))
		// Only a query's response is ever stored, and the key holds the document and the operation's
		// name. So a hit is a query, and needs no parsing to tell.
		key := e.cacheKey(hash, request)
		if response := e.cached(ctx, key, request); response != nil {
			e.persist(ctx, request)
			yield(response)
			return
		}
		op, refusal := e.prepare(ctx, query, hash, request)
		if refusal != nil {
			yield(&Response{Errors: refusal})
			return
		}
		if op.isMutation() && request.QueryOnly {
			refused := Refuse(model.Errorf(model.BadUserInput, "a mutation must be sent by POST"))
			refused.Mutation = true
			yield(refused)
			return
		}
		e.persist(ctx, request)
		e.execute(ctx, op, key, request, func(response *Response) bool {
			response.OperationName = op.Operation.Name
			return yield(response)
		})
	}
}

// cacheKey returns a request's key in the response cache. It covers everything that can change the response.
func (e *Engine) cacheKey(query digest, request Request) string {
	key := sha256.New()
	key.Write(query[:])
	for _, part := range [][]byte{
		[]byte(e.Variant), []byte(request.Caller.Scope()), request.Variables, []byte(request.OperationName),
	} {
		key.Write(part)
		key.Write([]byte{0}) // a safe separator, since only the last part can contain a zero byte
	}
	return string(key.Sum(nil))
}

// cached returns the cached response, or nil. If the document has @defer and the client accepts incremental
// payloads, the cached response is not used.
func (e *Engine) cached(ctx context.Context, key string, request Request) *Response {
	if request.Fresh {
		return nil
	}
	entry := e.responses.Get(ctx, key)
	if entry == nil || request.Defer != DeferNone && entry.Value.Defers {
		return nil
	}
	if err := request.Memory.Add(ctx, len(entry.Value.Data)); err != nil { // for the copy that is written
		return Refuse(err)
	}
	return &Response{OperationName: entry.Value.Name, Data: entry.Value.Data, Cost: &Cost{Records: entry.Value.Records}}
}

// Check returns what is wrong with a document, whatever its variables are.
func (e *Engine) Check(query string) gqlerror.List {
	_, errs := parseDocument(e.Schema.Schema(), query)
	return errs
}
