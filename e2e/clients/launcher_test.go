//go:build integration

package clients_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/demo"
	"billinggraph/internal/demo/zuorasim"
)

// order is what a Node test asks of its own server.
type order struct {
	// Settings are added to those that point the server at its vendors.
	Settings map[string]string
	// Down is "zuora" or "surecart": the vendor that responds to every call with a 503.
	Down string
	// HoldBalances keeps Zuora's balance calls waiting until POST /release.
	HoldBalances bool
}

// launcher gives each Node test a server and vendors of its own, so none meets another's cache or
// open breaker. They last as long as t.
type launcher struct {
	t      *testing.T
	binary string
	// release lets the held calls of the latest server through.
	release atomic.Pointer[func()]
	// vendors are those of the latest server.
	vendors atomic.Pointer[demo.Vendors]
}

func startLauncher(t *testing.T, binary string) (url string) {
	l := &launcher{t: t, binary: binary}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /release", func(http.ResponseWriter, *http.Request) { (*l.release.Load())() })
	mux.HandleFunc("POST /start", func(w http.ResponseWriter, r *http.Request) {
		addr, err := l.start(r.Body)
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		_, _ = io.WriteString(w, "http://"+addr)
	})
	mux.HandleFunc("POST /change", func(w http.ResponseWriter, r *http.Request) {
		if err := changeVendors(l.vendors.Load(), r.Body); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	})
	mux.HandleFunc("POST /down/{vendor}", func(_ http.ResponseWriter, r *http.Request) { takeDown(l.vendors.Load(), r.PathValue("vendor")) })
	mux.HandleFunc("POST /commitments", func(w http.ResponseWriter, r *http.Request) {
		var commitments []zuorasim.Commitment
		if err := json.NewDecoder(r.Body).Decode(&commitments); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		l.vendors.Load().Zuora.Put(commitments...)
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server.URL
}

func (l *launcher) start(body io.Reader) (addr string, err error) {
	var o order
	if err := json.NewDecoder(body).Decode(&o); err != nil {
		return "", err
	}
	vendors, err := demo.Start(time.Now())
	if err != nil {
		return "", err
	}
	l.t.Cleanup(vendors.Close)
	l.vendors.Store(vendors)
	takeDown(vendors, o.Down)
	if o.HoldBalances {
		released := make(chan struct{})
		l.release.Store(new(sync.OnceFunc(func() { close(released) })))
		vendors.Zuora.Intercept(holdBalances(released))
	}

	cmd := exec.CommandContext(l.t.Context(), l.binary)
	cmd.Env = []string{
		"ADDR=127.0.0.1:0",
		"ZUORA_BASE_URL=" + vendors.ZuoraURL, "ZUORA_CLIENT_ID=" + vendors.ZuoraClientID, "ZUORA_CLIENT_SECRET=" + vendors.ZuoraClientSecret,
		"SURECART_BASE_URL=" + vendors.SureCartURL, "SURECART_TOKEN=" + vendors.SureCartToken,
	}
	for name, value := range o.Settings {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	log, err := cmd.StderrPipe()
	if err != nil {
		return "", err
	}
	if err := cmd.Start(); err != nil {
		return "", err
	}
	l.t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test's context has killed it
	return listeningAt(log)
}

// listeningAt treats any line before "listening" as a failure, such as a trusted document that cannot run.
func listeningAt(log io.Reader) (addr string, err error) {
	lines := bufio.NewReader(log)
	first, _ := lines.ReadString('\n')
	go func() { _, _ = io.Copy(io.Discard, lines) }()
	var entry struct{ Msg, Addr string }
	if json.Unmarshal([]byte(first), &entry) != nil || entry.Msg != "listening" {
		return "", fmt.Errorf("the server did not start cleanly: %s", first)
	}
	return entry.Addr, nil
}

// takeDown makes "zuora" or "surecart" respond to every call with a 503. A vendor that is not named works again.
func takeDown(vendors *demo.Vendors, name string) {
	vendors.Zuora.Intercept(nil)
	vendors.SureCart.Intercept(nil)
	switch name {
	case "zuora":
		vendors.Zuora.Intercept(unavailable)
	case "surecart":
		vendors.SureCart.Intercept(unavailable)
	}
}

func unavailable(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
	w.WriteHeader(http.StatusServiceUnavailable)
}

func holdBalances(released <-chan struct{}) func(http.ResponseWriter, *http.Request, http.Handler) {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.Contains(r.URL.Path, "/balance") {
			select {
			case <-released:
			case <-r.Context().Done():
				return
			}
		}
		next.ServeHTTP(w, r)
	}
}
