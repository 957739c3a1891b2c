package httpapi

import (
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"

	"billinggraph/internal/engine/memory"
)

// maxGzipBytes bounds a body before gunzip, since gzip can go on for ever without giving a byte. It has
// room for what gzip adds to data that it cannot compress.
const maxGzipBytes = MaxBodyBytes + 4<<10

// decodedBody returns a request's body, after gunzip if its Content-Encoding says so.
func decodedBody(w http.ResponseWriter, r *http.Request, reservation *memory.Reservation) ([]byte, *statusError) {
	var body []byte
	var err error
	var problem string
	switch strings.ToLower(strings.Join(r.Header.Values("Content-Encoding"), ",")) {
	case "", "identity":
		if r.ContentLength > MaxBodyBytes {
			return nil, tooLarge
		}
		body, err = io.ReadAll(reservingReader{r.Context(), http.MaxBytesReader(w, r.Body, MaxBodyBytes), reservation})
		problem = "the body was cut short"
	case "gzip", "x-gzip":
		body, err = gunzip(w, r, reservation)
		problem = "Content-Encoding is gzip, but the body is not valid gzip or was cut short"
	default:
		w.Header().Set("Accept-Encoding", "gzip")
		return nil, malformed(http.StatusUnsupportedMediaType, "Content-Encoding must be gzip, or be left out")
	}
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	}
	if err != nil {
		return nil, malformed(http.StatusBadRequest, problem)
	}
	return body, nil
}

// gunzip stops at MaxBodyBytes of output, however much more the body would inflate to.
func gunzip(w http.ResponseWriter, r *http.Request, reservation *memory.Reservation) ([]byte, error) {
	inflated, err := gzip.NewReader(http.MaxBytesReader(w, r.Body, maxGzipBytes))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(reservingReader{r.Context(), http.MaxBytesReader(w, inflated, MaxBodyBytes), reservation})
}

// reservingReader reserves memory for a body as it arrives, so that a stalled upload holds no more than it has sent.
type reservingReader struct {
	ctx         context.Context
	body        io.Reader
	reservation *memory.Reservation
}

func (r reservingReader) Read(p []byte) (int, error) {
	n, err := r.body.Read(p)
	return n, cmp.Or(r.reservation.Add(r.ctx, textCopies*n), err)
}
