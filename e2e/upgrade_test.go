//go:build integration && upgrade

package e2e

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"strings"
	"testing"
)

// lastRelease is the commit that this one must share a Redis with.
const lastRelease = "05560ed"

// released builds the last release from git's history, and runs it with w's settings.
func (w *world) released() *world {
	source := w.TempDir()
	if out, err := exec.CommandContext(w.Context(), "sh", "-c", `git -C .. archive "$0" | tar -x -C "$1"`, lastRelease, source).CombinedOutput(); err != nil {
		w.Fatalf("%v: %s", err, out)
	}
	addr := "127.0.0.1:" + freePort(w.T)
	old := *w
	old.log = &lockedBuffer{}
	process := exec.CommandContext(w.Context(), build(w.T, source))
	process.Env, process.Stderr = []string{"ADDR=" + addr}, old.log
	for name, value := range w.env {
		process.Env = append(process.Env, name+"="+value)
	}
	if err := process.Start(); err != nil {
		w.Fatal(err)
	}
	w.Cleanup(func() { _ = process.Wait() })
	eventually(w.T, "the release listens", func() bool { return strings.Contains(old.log.String(), "listening") })
	old.server = httptest.NewServer(httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: addr}))
	w.Cleanup(old.server.Close)
	w.Cleanup(http.DefaultClient.CloseIdleConnections)
	return &old
}

func TestTheLastReleaseAndThisOneShareARedis(t *testing.T) {
	r := startRedis(t)
	current := start(t, hooked, writable, env{"REDIS_URL": r.url, "CALLER_RATE_LIMIT": "1000/24h"})
	old := current.released()
	fleet := []*world{current, old}

	wantEachEventToCostOnlyItsCustomer(old, current)
	old.deliver(event{"account.updated", nil}).wantStatus(http.StatusNoContent)
	wantEachEventToCostOnlyItsCustomer(current, old)

	s := current.subscriptions("acme", 1, 1)[0]
	sideBySide(4, func(i int) { fleet[i%2].mutate(cancelField, s).leaves(true) })
	current.wantWrites(1)

	old.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", "true")
	r.do("acl setuser default -xadd")
	current.mutate(resumeField, s).leaves(false)
	r.do("acl setuser default +xadd")
	eventually(t, "an invalidation that was sent late is heard", func() bool {
		return old.ask(s, `cancelAtPeriodEnd`).one("s.cancelAtPeriodEnd") == "false"
	})

	for i := range 1000 {
		fleet[i%2].query(viewer, current.as("busy")).ok()
	}
	for _, replica := range fleet {
		replica.query(viewer, current.as("busy")).fails("RATE_LIMITED")
	}
}
