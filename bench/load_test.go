package main

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"

	"billinggraph/upstream/surecart"
)

// serve returns the address of a server that stands in for a replica.
func serve(t *testing.T, handle http.HandlerFunc) string {
	server := httptest.NewServer(handle)
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func TestAnOpenLoopSendsToEveryReplicaWithoutWaitingForResponses(t *testing.T) {
	const count = 6
	var arrived, refused atomic.Int64
	all := make(chan struct{})
	hold := func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body) // so that the request's context ends if the client gives up
		if arrived.Add(1) == count {
			close(all)
		}
		select {
		case <-all:
		case <-r.Context().Done():
		}
	}
	refuse := func(w http.ResponseWriter, r *http.Request) {
		hold(w, r)
		refused.Add(1)
		w.WriteHeader(http.StatusServiceUnavailable)
	}

	seen := orderLoad([]string{serve(t, hold), serve(t, refuse)}, 0, 1).openLoop(t.Context(), count, 1000)
	if len(seen.latencies) != count/2 || seen.failed != count/2 || refused.Load() != count/2 {
		t.Errorf("%d right, %d failed and %d refused, want %d of each", len(seen.latencies), seen.failed, refused.Load(), count/2)
	}
}

func TestEachOrderWebhookIsSignedAndDiffersFromTheOthers(t *testing.T) {
	const count = 2 * rowsPerList
	var bodies sync.Map
	addr := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		body, readErr := io.ReadAll(r.Body)
		_, err := surecart.ReadWebhook(webhookSecret, r.Header, body)
		if err := errors.Join(readErr, err); err != nil {
			t.Error(err)
		}
		if _, repeated := bodies.LoadOrStore(string(body), true); repeated {
			t.Errorf("sent twice: %s", body)
		}
	})
	if seen := orderLoad([]string{addr}, 0, 2).openLoop(t.Context(), count, 1000); len(seen.latencies) != count {
		t.Errorf("%d were accepted, want %d", len(seen.latencies), count)
	}
}
