//go:build integration

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"billinggraph/internal/app/check"
)

// documentedACL returns the rules that the docs advise.
func documentedACL(t *testing.T) string {
	page, err := os.ReadFile("../docs/redis.md")
	rules := regexp.MustCompile(`ACL SETUSER \S+ on \S+ (.*)`).FindSubmatch(page)
	if rules == nil {
		t.Fatal("the docs have no ACL: ", err)
	}
	return string(rules[1])
}

// checkRedis returns what the check command prints, or "" if it passes.
func checkRedis(t *testing.T, url string) string {
	var out strings.Builder
	if check.Run(t.Context(), start(t, env{"REDIS_URL": url}).App, check.Targets{}, &out) == nil {
		return ""
	}
	return out.String()
}

func TestEverySupportedRedisSharesLimitsLocksAndInvalidations(t *testing.T) {
	for name, setUp := range map[string]func(*testing.T) *redisServer{
		"plain":        func(t *testing.T) *redisServer { return startRedis(t) },
		"cluster mode": func(t *testing.T) *redisServer { return startCluster(t, "0 16383").awaitCluster() },
		"the documented ACL, as valkey://": func(t *testing.T) *redisServer {
			r := startRedis(t)
			r.do("acl setuser app on >secret " + documentedACL(t))
			r.url = "valkey://app:secret@" + r.addr
			return r
		},
		"valkeys://": func(t *testing.T) *redisServer {
			r := startRedisWithTLS(t)
			r.url = strings.Replace(r.url, "rediss", "valkeys", 1)
			return r
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := setUp(t)
			a, b := r.pair(writable, env{"CALLER_RATE_LIMIT": "10/1h"})
			var allowed [8]atomic.Int32
			sideBySide(30*len(allowed), func(i int) {
				caller := i % len(allowed)
				if []*world{a, b}[i/len(allowed)%2].query(viewer, a.as(fmt.Sprint("caller", caller))).status == http.StatusOK {
					allowed[caller].Add(1)
				}
			})
			for i := range allowed {
				if n := allowed[i].Load(); n != 10 {
					t.Errorf("caller %d got %d through", i, n)
				}
			}
			s := a.subscriptions("acme", 1, 1)[0]
			b.ask(s, `cancelAtPeriodEnd`).ok()
			sideBySide(2, func(i int) { []*world{a, b}[i].mutate(cancelField, s).leaves(true) })
			a.wantWrites(1)
			a.cancel(s, true)
			b.wantStatusOf(s, "CANCELED")
			if problems := a.log.String() + b.log.String(); strings.Contains(problems, "Redis refuses") {
				t.Error(problems)
			}
			if problems := checkRedis(t, r.url); problems != "" {
				t.Error(problems)
			}
		})
	}
}

func TestCheckNamesEachCommandThatRedisRefuses(t *testing.T) {
	r := startRedis(t)
	all := documentedACL(t)
	cases := map[string]string{
		"~billinggraph:* +@read +@write +@scripting +@connection": "TIME (",
		"~* +@all -@scripting": "EVAL, EVALSHA (",
		"~other:* +@all":       "SET, GET, XADD, XREAD, PEXPIRE, EVAL, EVALSHA, HMGET, HSET (",
	}
	for _, command := range regexp.MustCompile(`\+(\w+)`).FindAllStringSubmatch(all, -1) {
		cases[all+" -"+command[1]] = strings.ToUpper(command[1])
	}
	for rules, refused := range cases {
		r.do("acl setuser app reset on >secret " + rules)
		out := checkRedis(t, "redis://app:secret@"+r.addr)
		if !strings.Contains(out, "it refuses "+refused) || !strings.Contains(out, "let the user") || strings.Contains(out, "password") {
			t.Errorf("%s gives:\n%s", rules, out)
		}
	}
}

func TestCheckNamesAnUnsupportedRedis(t *testing.T) {
	first, second, replica := startCluster(t, "0 8191"), startCluster(t, "8192 16383"), startRedis(t)
	bus := second.client.ConfigGet(t.Context(), "cluster-port").Val()["cluster-port"]
	first.do("cluster meet " + strings.Replace(second.addr, ":", " ", 1) + " " + bus)
	first.awaitCluster()
	replica.demote()
	for url, want := range map[string]string{
		first.url: "cluster of several shards", replica.url: "a replica, not a primary", "redis://nobody:wrong@" + replica.addr: "password",
		startCluster(t, "0 100").url: "remove the cause that Redis gives", startRedis(t, "--maxmemory", "1").url: "remove the cause that Redis gives",
	} {
		if out := checkRedis(t, url); !strings.Contains(out, want) {
			t.Errorf("want %q in:\n%s", want, out)
		}
	}
}

func TestAPrivateCAIsTrustedThroughSSLCertFile(t *testing.T) {
	r, binary := startRedisWithTLS(t), build(t, "..") // Go reads the variable once in a process
	for file, want := range map[string]string{r.certificate: "ok    Redis", "": "set SSL_CERT_FILE"} {
		check := exec.CommandContext(t.Context(), binary, "check")
		check.Env = []string{"DEMO=true", "SSL_CERT_FILE=" + file, "REDIS_URL=" + strings.TrimSuffix(r.url, "?skip_verify=true")}
		if out, _ := check.CombinedOutput(); !strings.Contains(string(out), want) {
			t.Errorf("want %q in:\n%s", want, out)
		}
	}
}

// build compiles the server in a directory, and returns its path.
func build(t *testing.T, directory string) string {
	binary := filepath.Join(t.TempDir(), "billinggraph")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-C", directory, "-buildvcs=false", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return binary
}
