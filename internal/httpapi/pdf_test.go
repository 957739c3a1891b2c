package httpapi

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// slowLink is a client's connection that reads so many bytes a second, and stops for good after stopAfter.
type slowLink struct {
	net.Conn
	perSecond, stopAfter int
	testEnded            <-chan struct{}
}

func (l *slowLink) Read(p []byte) (int, error) {
	if l.stopAfter <= 0 {
		<-l.testEnded
		return 0, net.ErrClosed
	}
	n, err := l.Conn.Read(p)
	l.stopAfter -= n
	time.Sleep(time.Duration(n) * time.Second / time.Duration(l.perSecond))
	return n, err
}

// oneConnection is a listener in memory, so that a test can run on synctest's clock.
type oneConnection struct {
	conns chan net.Conn
	once  sync.Once
}

func (l *oneConnection) Accept() (net.Conn, error) {
	if conn, ok := <-l.conns; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (l *oneConnection) Close() error { l.once.Do(func() { close(l.conns) }); return nil }
func (*oneConnection) Addr() net.Addr { return &net.TCPAddr{} }

// sendOver sends a file over a link. It returns how long that held the handler, and what the client got.
func sendOver(t *testing.T, http2 bool, link slowLink, size int) (took time.Duration, got int64, err error) {
	start, sent := time.Now(), make(chan time.Duration, 1)
	server := &http.Server{WriteTimeout: time.Minute, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Length", strconv.Itoa(size))
		sendToReader(&responder{w: w, r: r}, bytes.NewReader(make([]byte, size)))
		sent <- time.Since(start)
	})}
	listener := &oneConnection{conns: make(chan net.Conn, 1)}
	client, accepted := net.Pipe()
	listener.conns <- accepted
	go func() { _ = Serve(server, listener) }()
	defer func() { _ = server.Close(); time.Sleep(time.Minute) }() // lets the link's last read end

	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	link.Conn, link.testEnded = client, ctx.Done()
	transport := &http.Transport{
		Protocols:   new(http.Protocols),
		HTTP2:       &http.HTTP2Config{MaxReceiveBufferPerStream: 1 << 30}, // so that flow control never holds the server back
		DialContext: func(context.Context, string, string) (net.Conn, error) { return &link, nil },
	}
	transport.Protocols.SetHTTP1(!http2)
	transport.Protocols.SetUnencryptedHTTP2(http2)
	request, _ := http.NewRequestWithContext(ctx, http.MethodGet, "http://billing/", nil)
	response, err := transport.RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	defer time.AfterFunc(time.Hour, giveUp).Stop()
	got, err = io.Copy(io.Discard, response.Body)
	return <-sent, got, err
}

func TestAReaderHasThirtySecondsAndOneMoreForEach16KiB(t *testing.T) {
	const size = 16_000_000
	for name, c := range map[string]struct {
		link  slowLink
		cutAt time.Duration // 0 if the file arrives whole
	}{
		"at 1 Mbit/s":           {link: slowLink{perSecond: 125_000, stopAfter: 2 * size}},
		"just over 16 KiB/s":    {link: slowLink{perSecond: 17_000, stopAfter: 2 * size}},
		"at 8 KiB/s":            {link: slowLink{perSecond: 8 << 10, stopAfter: 2 * size}, cutAt: 60 * time.Second},
		"stopping after 160 KB": {link: slowLink{perSecond: 1e9, stopAfter: 160_000}, cutAt: 40 * time.Second},
	} {
		for _, http2 := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				took, got, err := sendOver(t, http2, c.link, size)
				whole, cutInTime := err == nil && got == size, err != nil && (took-c.cutAt).Abs() < 5*time.Second
				if c.cutAt == 0 && !whole || c.cutAt > 0 && !cutInTime {
					t.Errorf("%s, HTTP/2 %v: got %d bytes and %v after %v", name, http2, got, err, took)
				}
			})
		}
	}
}
