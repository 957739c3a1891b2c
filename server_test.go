package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"billinggraph/graph"
	"billinggraph/internal/demo"
	"billinggraph/internal/demo/zuorasim"
)

// TestMain lets a test run this binary as the server.
func TestMain(m *testing.M) {
	if os.Getenv("RUN_AS_SERVER") != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

type env map[string]string

func output(t *testing.T, settings env, args ...string) (string, error) {
	var out strings.Builder
	err := run(t.Context(), args, process{func(name string) string { return settings[name] }, &out, io.Discard})
	return out.String(), err
}

// spawn starts the server as a process in an empty folder, and returns its URL and its output so far.
func spawn(t *testing.T, settings env) (server *exec.Cmd, url, said string) {
	binary, _ := os.Executable()
	server = exec.CommandContext(t.Context(), binary)
	server.Dir, server.Env = t.TempDir(), []string{"RUN_AS_SERVER=1", "ADDR=127.0.0.1:0"}
	for name, value := range settings {
		server.Env = append(server.Env, name+"="+value)
	}
	out, _ := server.StdoutPipe()
	server.Stderr = server.Stdout
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() })
	for lines := bufio.NewScanner(out); lines.Scan(); {
		said += lines.Text() + "\n"
		if addr := regexp.MustCompile(`"addr":"(.*?)"`).FindStringSubmatch(said); addr != nil {
			return server, "http://" + addr[1], said
		}
	}
	t.Fatalf("it did not start: %s", said)
	return
}

func fetch(ctx context.Context, url, query, token string) string {
	request, _ := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if query != "" {
		request.URL.Path, request.URL.RawQuery = "/graphql", "query="+query
	}
	request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(token))
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func wantText(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("want %q in:\n%.3000s", want, got)
		}
	}
}

func TestWithNoSettingsItServesTheDemoAndSaysSo(t *testing.T) {
	_, url, said := spawn(t, nil)
	wantText(t, said, "DEMO", "simulated")
	wantText(t, fetch(t.Context(), url, "", ""), "graphiql")
	wantText(t, fetch(t.Context(), url, "{viewer{accounts{number}customers{vendorId}}}", ""), demo.Account, demo.Customer)
}

func TestTheDemoEnforcesAuthOnceItIsSetAndTakesAMintedToken(t *testing.T) {
	settings := env{"AUTH_JWT_SECRET": strings.Repeat("s", 32), "AUTH_AUDIENCE": "billing", "AUTH_ACCOUNTS_CLAIM": "https://example.com/accounts"}
	_, url, _ := spawn(t, settings)
	const query = "{viewer{isStaff,accounts{number}}}"
	wantText(t, fetch(t.Context(), url, query, ""), "UNAUTHENTICATED")
	for flags, want := range map[string]string{"--demo": `false,"accounts":[{"number":"A-1001"}]`, "--staff --account B": `true,"accounts":[{"number":"B"}]`, "--ttl -1h": "expired"} {
		token, _ := output(t, settings, append([]string{"token"}, strings.Fields(flags)...)...)
		wantText(t, fetch(t.Context(), url, query, token), want)
	}
	_, err := output(t, nil, "token")
	wantText(t, fmt.Sprint(err), "AUTH_JWT_SECRET")
}

func TestSIGTERMFinishesTheRequestsInFlight(t *testing.T) {
	v := startVendors(t, zuorasim.Options{})
	server, url, _ := spawn(t, v.settings)
	v.sureCart.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		_ = server.Process.Signal(syscall.SIGTERM)
		for fetch(r.Context(), url+"/readyz", "", "") == "ok\n" {
			time.Sleep(time.Millisecond)
		}
		next.ServeHTTP(w, r)
	})
	wantText(t, fetch(t.Context(), url, "{subscriptions{totalCount}}", ""), `{"data":{"subscriptions":{"totalCount":2}}`)
	if err := server.Wait(); err != nil {
		t.Error(err)
	}
}

func TestASignalDuringADownloadLeavesNoFileAndTheReaderGetsAnError(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		v, dir := startVendors(t, zuorasim.Options{}), t.TempDir()
		v.settings["TMPDIR"], v.settings["REQUEST_TIMEOUT"] = dir, "4s"
		v.zuora.PutInvoices(zuorasim.Billed("A-1", "I-1", time.Now(), 1))
		v.zuora.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if !strings.HasPrefix(r.URL.Path, "/v1/files/") {
				next.ServeHTTP(w, r)
				return
			}
			_, _ = io.WriteString(w, "%PDF-"+strings.Repeat(" ", 30<<20)) // more than the sockets hold
		})
		server, url, _ := spawn(t, v.settings)
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, url+"/invoices/I-1/pdf", nil)
		response, err := http.DefaultClient.Do(request)
		if err != nil || response.ContentLength < 30<<20 {
			t.Fatalf("got %v, %v", response, err)
		}
		_ = server.Process.Signal(signal)
		if err := server.Wait(); signal == syscall.SIGTERM && err != nil {
			t.Error(err)
		}
		if size, err := io.Copy(io.Discard, response.Body); err == nil {
			t.Errorf("%v: %d bytes came with no error", signal, size)
		}
		_ = response.Body.Close()
		if left, err := os.ReadDir(dir); len(left) > 0 || err != nil {
			t.Errorf("%v: the server left %v, %v", signal, left, err)
		}
	}
}

func TestDuringTheShutdownDelayOnlyReadinessFails(t *testing.T) {
	server, url, _ := spawn(t, env{"SHUTDOWN_DELAY": "1h"})
	_ = server.Process.Signal(syscall.SIGTERM)
	for fetch(t.Context(), url+"/readyz", "", "") == "ok\n" {
		time.Sleep(time.Millisecond)
	}
	wantText(t, fetch(t.Context(), url+"/readyz", "", ""), "shutting down")
	wantText(t, fetch(t.Context(), url+"/healthz", "", ""), "ok")
	wantText(t, fetch(t.Context(), url, "{viewer{customers{vendorId}}}", ""), demo.Customer)
}

func TestHealthAsksTheServerAtADDROrPORT(t *testing.T) {
	server, url, _ := spawn(t, nil)
	port := url[strings.LastIndex(url, ":")+1:]
	for _, settings := range []env{{"PORT": port}, {"ADDR": ":" + port}, {"ADDR": "0.0.0.0:" + port, "SURECART_TOKEN_FILE": "unreadable"}} {
		if out, err := output(t, settings, "health"); err != nil || out != "ok\n" {
			t.Errorf("%v gives %q, %v", settings, out, err)
		}
	}
	_ = server.Process.Kill()
	_ = server.Wait()
	_, err := output(t, env{"PORT": port}, "health")
	wantText(t, fmt.Sprint(err), "not healthy")
}

func TestTheCommandsThatOnlyPrint(t *testing.T) {
	for args, wants := range map[string][]string{
		"schema": {graph.SDL()}, "version": {"billinggraph "}, "--version": {"billinggraph "}, "check -h": {"--subscription"},
		"--help": {"check", "schema", "token", "version", "--customer", "CACHE_TTL=10s", "OTEL_EXPORTER_OTLP_ENDPOINT"},
	} {
		out, _ := output(t, nil, strings.Fields(args)...)
		wantText(t, out, wants...)
	}
	for _, args := range []string{"chek", "check A-1", "check --acount A-1", "token --customer 7"} {
		_, err := output(t, nil, strings.Fields(args)...)
		wantText(t, fmt.Sprint(err), "--help")
	}
}

func TestAWarningAboutASettingIsLoggedAndShownByCheck(t *testing.T) {
	key := strings.Repeat("k", 32)
	settings := env{"DEMO": "true", "AUTH_API_KEYS": `"` + key + `"`}
	_, url, logged := spawn(t, settings)
	checked, err := output(t, settings, "check")
	for _, said := range []string{logged, checked} {
		if wantText(t, said, "AUTH_API_KEYS has quotes"); err != nil || strings.Contains(said, key) {
			t.Errorf("%v:\n%s", err, said)
		}
	}
	wantText(t, fetch(t.Context(), url, "{viewer{isStaff}}", settings["AUTH_API_KEYS"]), `"isStaff":true`)
}
