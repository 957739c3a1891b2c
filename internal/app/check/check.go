// Package check tries the settings against the real vendors, and the behaviour that the server
// assumes of them, with a few reads.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/redis/go-redis/v9"

	"billinggraph/graph/model"
	"billinggraph/internal/app"
	"billinggraph/internal/redisstore"
)

// Targets are records to look at. Without them, only the settings are tried.
type Targets struct {
	Account      string
	Subscription string
}

// Run writes a line for each finding, and returns an error if any is a failure.
func Run(ctx context.Context, a *app.App, targets Targets, out io.Writer) error {
	r := &report{out: out}
	sections := []func(context.Context, *report, *app.App, Targets){checkSettings, checkZuora, checkSureCart, checkAuth, checkRedis}
	for _, section := range sections {
		ctx, cancel := context.WithTimeout(ctx, 4*a.Config.RequestTimeout)
		section(ctx, r, a, targets)
		cancel()
	}
	if r.failures > 0 {
		return fmt.Errorf("%d of the checks failed", r.failures)
	}
	return nil
}

type report struct {
	out      io.Writer
	subject  string
	failures int
}

func (r *report) line(mark, format string, args ...any) {
	_, _ = fmt.Fprintf(r.out, "%-4s  %-9s %s\n", mark, r.subject, fmt.Sprintf(format, args...))
}

func (r *report) ok(format string, args ...any)   { r.line("ok", format, args...) }
func (r *report) note(format string, args ...any) { r.line("note", format, args...) }

// verify reports whether a claim holds, and if not, why and what to do.
func (r *report) verify(claim string, err error, fix string) bool {
	if err == nil {
		r.ok("%s", claim)
		return true
	}
	r.failures++
	const newLine = "\n                "
	r.line("FAIL", "%s", claim+newLine+"found: "+err.Error()+newLine+"fix:   "+fix)
	return false
}

// notSet reports a vendor that is not set up, which is a failure only if it was given a record to look at.
func (r *report) notSet(target, fix string) {
	if target == "" {
		r.note("not set")
		return
	}
	r.verify(target+" can be read", errors.New("this vendor is not set up"), fix)
}

func unless(holds bool, otherwise string) error {
	if holds {
		return nil
	}
	return errors.New(otherwise)
}

// readTwice returns a page, and whether a second read gave its rows in the same order.
func readTwice[T any](read func() (*model.Page[T], error), id func(T) string) (_ *model.Page[T], steady bool, err error) {
	var pages [2]*model.Page[T]
	for i := range pages {
		if pages[i], err = found(read()); err != nil {
			return nil, false, err
		}
	}
	return pages[0], slices.EqualFunc(pages[0].Rows, pages[1].Rows, func(a, b T) bool { return id(a) == id(b) }), nil
}

var errLost = errors.New("the vendor cannot find a record that it listed")

// found makes an error of a read that finds nothing for a record that was listed.
func found[T any](result *T, err error) (*T, error) {
	if result == nil && err == nil {
		err = errLost
	}
	return result, err
}

// assumption is the fix for a vendor that does not behave as the server assumes.
func assumption(setting string) string {
	return "make sure that " + setting + " leads to the vendor itself, with no proxy that changes calls. " +
		"If it does, no setting helps: docs/vendors.md says what depends on this."
}

func checkSettings(_ context.Context, r *report, a *app.App, _ Targets) {
	r.subject = "Settings"
	for _, warning := range a.Config.Warnings {
		r.line("warn", "%s", warning)
	}
	if err := a.Config.TraceError; err != nil {
		r.verify("traces can be sent", err, "give the whole URL, such as http://collector:4318/v1/traces")
	}
}

func checkAuth(_ context.Context, r *report, a *app.App, _ Targets) {
	r.subject = "Auth"
	if a.Config.Auth.Disabled {
		r.note("disabled: anyone can see everything")
	}
	if a.Config.Auth.JWKSURL != "" {
		keys := a.Auth.KeyStatus()
		r.verify(fmt.Sprintf("the JWKS has usable keys (%d of %d)", keys.Usable, keys.Usable+len(keys.Skipped)),
			cmp.Or(keys.Err, unless(keys.Usable > 0, "its list of keys is empty")), "set AUTH_JWKS_URL to the provider's jwks_uri")
		for _, reason := range keys.Skipped {
			r.note("skipped %s", reason)
		}
		for _, reason := range keys.Weak {
			r.line("warn", "using the weak %s", reason)
		}
	}
	if a.Config.Trusted != nil {
		broken := a.BrokenDocuments()
		r.verify("every trusted document can run", unless(broken == nil, strings.Join(broken, "; ")),
			"build TRUSTED_DOCUMENTS again, against this schema")
	}
}

func checkRedis(ctx context.Context, r *report, a *app.App, _ Targets) {
	r.subject = "Redis"
	if a.Redis == nil {
		r.note("not set: each replica keeps its own cache and rate limits")
		return
	}
	err := redisstore.Check(ctx, *a.Config.Redis)
	fix := "check the host, password and TLS (rediss://) in REDIS_URL; for a private CA, set SSL_CERT_FILE"
	switch {
	case errors.Is(err, redisstore.ErrSeveralShards), errors.Is(err, redisstore.ErrNotPrimary):
		fix = "point REDIS_URL at the primary of a single shard; several shards are not supported"
	case errors.Is(err, redisstore.ErrRefuses) && redis.IsPermissionError(err):
		fix = "let the user of REDIS_URL run those commands on the keys billinggraph:*"
	case errors.Is(err, redisstore.ErrRefuses):
		fix = "remove the cause that Redis gives, such as full memory or a cluster that is down, and use Redis 6.2 or later"
	}
	r.verify("it takes every command that replicas send", err, fix)
}
