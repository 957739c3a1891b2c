package engine

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
)

// NotPersisted is the code of the error that asks a client to send the query with its hash. Clients
// know the error by this code or by its message.
const NotPersisted model.Code = "PERSISTED_QUERY_NOT_FOUND"

// queryOf returns the text that a request sends or names, if its caller may run it.
func (e *Engine) queryOf(ctx context.Context, request Request) (string, digest, error) {
	query, id := request.Query, request.DocumentID
	if query == "" {
		var ok bool
		if query, ok = e.Trusted.ByID(id); !ok {
			entry := e.persisted.Get(ctx, strings.ToLower(id))
			if entry == nil {
				return "", digest{}, model.Errorf(NotPersisted, "PersistedQueryNotFound")
			}
			query = entry.Value
		}
	}
	hash := sha256.Sum256([]byte(query))
	if request.Query != "" && id != "" && !strings.EqualFold(id, hex.EncodeToString(hash[:])) {
		if named, _ := e.Trusted.ByID(id); named != query {
			return "", hash, model.Errorf(model.BadUserInput, "sha256Hash must be the SHA-256 of the query, in hex")
		}
	}
	if e.Trusted != nil && !request.Caller.Staff && !e.Trusted.Has(hash) {
		return "", hash, model.Errorf(model.Forbidden, "this server runs only its trusted documents")
	}
	return query, hash, nil
}

// persist remembers a query that came with its hash. Call it only after the query has passed its checks.
func (e *Engine) persist(ctx context.Context, request Request) {
	if id := strings.ToLower(request.DocumentID); request.Query != "" && id != "" && e.persisted.Peek(id) == nil {
		// The query is copied, since a substring of a GET's URL would keep the whole URL in memory.
		entry := &cache.Entry[string]{Metadata: cache.Metadata{ReadAt: time.Now()}, Value: strings.Clone(request.Query)}
		e.persisted.Put(ctx, strings.Clone(id), entry)
	}
}
