package httpapi

import (
	"bytes"
	"context"
	"net"
	"net/http"
	"time"
)

// net/http buffers 4 KiB, so it sends a longer response in two system calls, and the client wakes for
// each. For a cached response that is a tenth of the work. Bodies between these sizes are sent in one.
const (
	minJoinedBytes = 3 << 10
	maxJoinedBytes = 64 << 10
)

// Serve is server.Serve on connections that can send a response in one write. Beside HTTP/1, it accepts
// HTTP/2 without TLS, which a proxy that ends TLS may send.
func Serve(server *http.Server, listener net.Listener) error {
	server.Protocols = new(http.Protocols)
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context { return context.WithValue(ctx, connKey{}, c) }
	return server.Serve(joiningListener{listener})
}

type connKey struct{}

type joiningListener struct{ net.Listener }

func (l joiningListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	return &joiningConn{Conn: c}, err
}

// joiningConn appends to held, if that is set, in place of writing. It has no lock, so held is set only
// under HTTP/1, where the handler's goroutine does all the writing. HTTP/2 writes frames from another one.
type joiningConn struct {
	net.Conn
	held *bytes.Buffer
}

func (c *joiningConn) Write(p []byte) (int, error) {
	if c.held == nil {
		return c.Conn.Write(p)
	}
	return c.held.Write(p)
}

// CloseWrite lets net/http half-close, so that a client which is still sending can read why it was refused.
func (c *joiningConn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// writeBody writes a whole body, whose Content-Length is set, in one write with its header if it can.
func writeBody(w http.ResponseWriter, r *http.Request, body []byte) {
	c, ok := r.Context().Value(connKey{}).(*joiningConn)
	if !ok || r.ProtoMajor != 1 || len(body) < minJoinedBytes || len(body) > maxJoinedBytes {
		_, _ = w.Write(body)
		return
	}
	held := buffers.Get()
	defer buffers.Put(held)
	c.held = held
	_, _ = w.Write(body)
	if w.Header().Get("Content-Encoding") == "" { // a compressed body is not finished yet
		_ = http.NewResponseController(w).Flush()
	}
	if c.held = nil; held.Len() > 0 {
		_, _ = c.Write(held.Bytes())
	}
}

// writeBy sends p at once, and fails if the client has not taken it by the deadline.
func writeBy(w http.ResponseWriter, r *http.Request, p []byte, deadline time.Time) error {
	// HTTP/2 enforces a deadline by sending a reset. That never leaves if the client has stopped reading
	// the whole connection, so close the connection a second later.
	if c, ok := r.Context().Value(connKey{}).(net.Conn); ok && r.ProtoMajor == 2 {
		defer time.AfterFunc(time.Until(deadline)+time.Second, func() { _ = c.Close() }).Stop()
	}
	controller := http.NewResponseController(w)
	if err := controller.SetWriteDeadline(deadline); err != nil {
		return err
	}
	if _, err := w.Write(p); err != nil {
		return err
	}
	return controller.Flush()
}
