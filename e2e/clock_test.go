package e2e

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// newServer starts a server on loopback, or in memory during onFakeClock.
var newServer = httptest.NewServer

// onFakeClock runs a test in which time passes only while every goroutine waits. A timeout then takes no
// real time, and a busy machine cannot make one expire early. The clock starts at today.
//
// A goroutine that waits on a real socket would stop the clock, so the test's servers are reached in memory.
// That replaces package variables, so the test must not be parallel.
//
// A goroutine that waits for a mutex stops the clock too, and the dataloader library holds one while it waits. So a
// test hangs here if two fields of one request wait for the same key.
func onFakeClock(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	network, transport := &pipeNetwork{}, http.DefaultTransport
	defer func() { newServer, http.DefaultTransport = httptest.NewServer, transport }()
	synctest.Test(t, func(t *testing.T) {
		newServer, http.DefaultTransport = network.newServer, &http.Transport{DialContext: network.dial}
		time.Sleep(time.Until(today))
		test(t)
	})
}

// sleepUntilAlmostMidnight moves the fake clock to 23:59 tomorrow in a zone, and returns that time. Call it before
// start, or the server's tickers run through all those hours.
func sleepUntilAlmostMidnight(zone *time.Location) time.Time {
	year, month, day := time.Now().In(zone).Date()
	evening := time.Date(year, month, day+1, 23, 59, 0, 0, zone)
	time.Sleep(time.Until(evening))
	return evening
}

// pipeNetwork connects clients to servers in memory.
type pipeNetwork struct {
	mu        sync.Mutex
	listeners []*pipeListener
}

func (n *pipeNetwork) newServer(handler http.Handler) *httptest.Server {
	n.mu.Lock()
	defer n.mu.Unlock()
	listener := &pipeListener{port: len(n.listeners) + 1, conns: make(chan net.Conn), closed: make(chan struct{})}
	n.listeners = append(n.listeners, listener)
	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: handler}}
	server.Start()
	server.Client().Transport.(*http.Transport).DialContext = n.dial
	return server
}

func (n *pipeNetwork) dial(_ context.Context, _, addr string) (net.Conn, error) {
	n.mu.Lock()
	listeners := n.listeners
	n.mu.Unlock()
	for _, listener := range listeners {
		if listener.Addr().String() == addr {
			return listener.connect()
		}
	}
	return nil, fmt.Errorf("no server of this test is at %s", addr)
}

type pipeListener struct {
	port   int
	conns  chan net.Conn
	closed chan struct{}
}

func (l *pipeListener) connect() (net.Conn, error) {
	client, server := net.Pipe()
	select {
	case l.conns <- server:
		return client, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Close() error {
	select {
	case <-l.closed: // httptest and net/http both close it
	default:
		close(l.closed)
	}
	return nil
}

func (l *pipeListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: l.port} }
