package main

import (
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

func TestCheckWarnsIfPDFsCannotWaitInTMPDIR(t *testing.T) {
	v := startVendors(t, zuorasim.Options{})
	out, _ := v.check(t, nil)
	wantText(t, out, "ok    Zuora     PDFs can wait in TMPDIR")

	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	out, err := v.check(t, nil)
	if wantText(t, out, "warn  Zuora     TMPDIR cannot be written", "missing"); err != nil {
		t.Errorf("the server works, but check fails: %v", err)
	}
}

func TestCheckTriesTheStatusOfAFile(t *testing.T) {
	for status, want := range map[string]string{
		`{"success":true,"accessible":true}`:  "ok    Zuora     a file's status says whether it is archived",
		`{"success":true,"accessible":false}`: "note  Zuora     the newest invoice's PDF is archived",
		`{"success":true}`:                    "warn  Zuora     a file's status cannot be read",
	} {
		v := startVendors(t, zuorasim.Options{})
		v.zuora.PutInvoices(zuorasim.Billed("A-1", "I-0", time.Now(), 1))
		v.zuora.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			switch {
			case strings.HasSuffix(r.URL.Path, "/status"):
				_, _ = io.WriteString(w, status)
			case strings.Contains(r.URL.Path, "/v1/files/") && strings.Contains(status, "false"):
				w.WriteHeader(http.StatusForbidden)
			default:
				next.ServeHTTP(w, r)
			}
		})
		out, err := v.check(t, nil)
		if wantText(t, out, want); err != nil {
			t.Errorf("%v:\n%s", err, out)
		}
	}
}
