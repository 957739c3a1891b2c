package upstream

import (
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
)

// resetEachRequest speaks just enough HTTP/2 to read requests, and to reset each with PROTOCOL_ERROR.
func resetEachRequest(conn io.ReadWriter, requests *atomic.Int32) {
	const (
		prefaceBytes                 = 24
		data, resetStream, settings  = 0, 3, 4
		endStream, protocolErrorCode = 1, 1
	)
	_, _ = io.CopyN(io.Discard, conn, prefaceBytes)
	_, _ = conn.Write([]byte{0, 0, 0, settings, 0, 0, 0, 0, 0})
	for header := make([]byte, 9); ; {
		if _, err := io.ReadFull(conn, header); err != nil {
			return
		}
		_, _ = io.CopyN(io.Discard, conn, int64(header[1])<<8|int64(header[2]))
		if header[3] == data && header[4]&endStream != 0 {
			if requests.Add(1) > 1 {
				return
			}
			_, _ = conn.Write(append(append([]byte{0, 0, 4, resetStream, 0}, header[5:]...), 0, 0, 0, protocolErrorCode))
		}
	}
}

func TestAWriteIsNotSentAgainAfterItsHTTP2StreamIsReset(t *testing.T) {
	var requests atomic.Int32
	server := httptest.NewUnstartedServer(nil)
	server.EnableHTTP2 = true
	server.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
		"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) { resetEachRequest(conn, &requests) },
	}
	server.StartTLS()
	defer server.Close()
	defer server.CloseClientConnections()

	c := New("Vendor", "", Config{Concurrency: 1, Limiter: &ratelimit.Local{}, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))})
	c.transport.TLSClientConfig = server.Client().Transport.(*http.Transport).TLSClientConfig
	err := c.Do(t.Context(), Call{URL: server.URL, Header: http.Header{}, Patch: "{}", Writes: true})
	if !errors.Is(err, ErrDown) || requests.Load() != 1 {
		t.Errorf("it was sent %d times: %v", requests.Load(), err)
	}
}
