package httpapi

import (
	"context"
	"net"
	"net/http"
	"time"
)

// Serve is server.Serve, but beside HTTP/1 it accepts HTTP/2 without TLS, which a proxy that ends TLS may send.
func Serve(server *http.Server, listener net.Listener) error {
	server.Protocols = new(http.Protocols)
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context { return context.WithValue(ctx, connKey{}, c) }
	return server.Serve(listener)
}

// connKey holds a request's connection, for writeBy.
type connKey struct{}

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
