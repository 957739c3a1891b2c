package httpapi

import (
	"crypto/rand"
	"encoding/hex"
	"io"
	"net"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/klauspost/compress/gzhttp"
)

type countingListener struct {
	net.Listener
	writes atomic.Int32
}

func (l *countingListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	return countingConn{c, &l.writes}, err
}

type countingConn struct {
	net.Conn
	writes *atomic.Int32
}

func (c countingConn) Write(p []byte) (int, error) {
	c.writes.Add(1)
	return c.Conn.Write(p)
}

// serveText serves as many bytes of text as a request's query asks for.
func serveText(t *testing.T) (text []byte, _ *countingListener) {
	random := make([]byte, maxJoinedBytes)
	_, _ = rand.Read(random)
	text = hex.AppendEncode(nil, random)
	inner, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	listener := &countingListener{Listener: inner}
	server := &http.Server{Handler: gzhttp.GzipHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size, _ := strconv.Atoi(r.URL.RawQuery)
		w.Header().Set("Content-Length", r.URL.RawQuery)
		writeBody(w, r, text[:size])
	}))}
	go func() { _ = Serve(server, listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return text, listener
}

func getText(t *testing.T, client *http.Client, listener net.Listener, size int) string {
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+listener.Addr().String()+"?"+strconv.Itoa(size), nil)
	response, err := client.Do(request)
	if err != nil {
		t.Error(err)
		return ""
	}
	defer func() { _ = response.Body.Close() }()
	got, _ := io.ReadAll(response.Body)
	return string(got)
}

func TestABodyOfAnySizeArrivesWholeAndAMediumOneInOneWrite(t *testing.T) {
	text, listener := serveText(t)
	for _, plain := range []bool{true, false} {
		client := &http.Client{Transport: &http.Transport{DisableCompression: plain}}
		for _, size := range []int{1, minJoinedBytes, 4096, 20_000, maxJoinedBytes, len(text)} {
			listener.writes.Store(0)
			got := getText(t, client, listener, size)
			if writes := listener.writes.Load(); got != string(text[:size]) || plain && size <= maxJoinedBytes && writes != 1 {
				t.Errorf("%d bytes, plain %t: got %d in %d writes", size, plain, len(got), writes)
			}
		}
	}
}

func TestStreamsThatShareAnHTTP2ConnectionArriveWhole(t *testing.T) {
	text, listener := serveText(t)
	transport := &http.Transport{Protocols: new(http.Protocols), MaxConnsPerHost: 1, DisableCompression: true}
	transport.Protocols.SetUnencryptedHTTP2(true)
	client := &http.Client{Transport: transport, Timeout: time.Minute} // mixed-up frames can hang it
	var streams sync.WaitGroup
	for size := minJoinedBytes; size <= maxJoinedBytes; size += 500 {
		streams.Go(func() {
			if got := getText(t, client, listener, size); got != string(text[:size]) {
				t.Errorf("%d bytes: got %d, or the wrong ones", size, len(got))
			}
		})
	}
	streams.Wait()
}
