package wire

import (
	"bytes"
	"hash/maphash"
	"net/http"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
)

const (
	gzipOver    = 1000 // bytes; Zuora's documented threshold
	maxMemoSize = 32 << 20
)

// Sender writes JSON responses, compressed when the caller asks.
//
// Compressing costs more than all the rest of a response, and a benchmark shares its cores with the
// simulators, so compressed bodies are cached. They are keyed by content and cannot go stale.
type Sender struct {
	buffers sync.Pool
	writers sync.Pool
	seed    maphash.Seed

	mu       sync.Mutex
	memo     map[uint64][]byte
	memoSize int
}

// NewSender returns a Sender that is safe for concurrent use.
func NewSender() *Sender {
	s := &Sender{seed: maphash.MakeSeed(), memo: map[uint64][]byte{}}
	s.buffers.New = func() any { return new([]byte) }
	s.writers.New = func() any {
		zw, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // only an unknown level fails
		return zw
	}
	return s
}

// Send responds 200 with what render appends to a reused buffer.
func (s *Sender) Send(w http.ResponseWriter, r *http.Request, render func([]byte) []byte) {
	buffer, _ := s.buffers.Get().(*[]byte)
	defer s.buffers.Put(buffer)
	*buffer = render((*buffer)[:0])

	body := *buffer
	if len(body) > gzipOver && strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		w.Header().Set("Content-Encoding", "gzip")
		body = s.compressed(body)
	}
	Write(w, http.StatusOK, body)
}

// Write responds with a JSON body as it is.
//
// It sets no Content-Length. With one, a client could finish reading and start its next call while
// this call still counts as in flight, and be throttled for a limit that it stayed within.
func Write(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	w.WriteHeader(status)
	_, _ = w.Write(body) // fails only when the caller has gone
}

func (s *Sender) compressed(body []byte) []byte {
	key := maphash.Bytes(s.seed, body)
	s.mu.Lock()
	known, ok := s.memo[key]
	s.mu.Unlock()
	if ok {
		return known
	}

	var out bytes.Buffer
	zw, _ := s.writers.Get().(*gzip.Writer)
	defer s.writers.Put(zw)
	zw.Reset(&out)
	_, _ = zw.Write(body) // a bytes.Buffer takes every write
	_ = zw.Close()

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.memoSize > maxMemoSize {
		clear(s.memo)
		s.memoSize = 0
	}
	s.memo[key] = out.Bytes()
	s.memoSize += out.Cap()
	return out.Bytes()
}
