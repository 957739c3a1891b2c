// Package bufferpool reuses byte buffers, to spare the garbage collector.
package bufferpool

import (
	"bytes"
	"sync"
)

// maxBytes is the largest buffer that is kept, so that one huge response does not hold its memory.
const maxBytes = 1 << 20

// Pool holds buffers for one use, so that their sizes are alike. Its zero value is ready.
type Pool struct{ pool sync.Pool }

// Get returns an empty buffer.
func (p *Pool) Get() *bytes.Buffer {
	if buffer, ok := p.pool.Get().(*bytes.Buffer); ok {
		return buffer
	}
	return new(bytes.Buffer)
}

// Put takes a buffer back. Nothing may use its bytes afterwards.
func (p *Pool) Put(buffer *bytes.Buffer) {
	if buffer.Cap() <= maxBytes {
		buffer.Reset()
		p.pool.Put(buffer)
	}
}
