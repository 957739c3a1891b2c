package httpapi

import (
	"crypto/rand"
	"encoding/hex"
	"io"
	"net"
	"net/http"
	"strconv"
	"sync/atomic"
	"testing"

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

func TestABodyOfAnySizeArrivesWholeAndAMediumOneInOneWrite(t *testing.T) {
	random := make([]byte, maxJoinedBytes)
	_, _ = rand.Read(random)
	text := hex.AppendEncode(nil, random)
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
	defer func() { _ = server.Close() }()

	for _, plain := range []bool{true, false} {
		client := http.Client{Transport: &http.Transport{DisableCompression: plain}}
		for _, size := range []int{1, minJoinedBytes, 4096, 20_000, maxJoinedBytes, len(text)} {
			listener.writes.Store(0)
			request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+inner.Addr().String()+"?"+strconv.Itoa(size), nil)
			response, err := client.Do(request)
			if err != nil {
				t.Fatal(err)
			}
			got, _ := io.ReadAll(response.Body)
			_ = response.Body.Close()
			if writes := listener.writes.Load(); string(got) != string(text[:size]) || plain && size <= maxJoinedBytes && writes != 1 {
				t.Errorf("%d bytes, plain %t: got %d in %d writes", size, plain, len(got), writes)
			}
		}
	}
}
