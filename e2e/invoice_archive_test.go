package e2e

import (
	"net/http"
	"strings"
	"testing"
)

const archivedStatus = `{"success":true,"accessible":false,"status":"ARCHIVED"}`

// fileAndStatus gives one response to the calls for a file's content, and another to those for its status.
func fileAndStatus(file, status interceptor) interceptor {
	return files(func(out http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/status") {
			status(out, r, nil)
		} else {
			file(out, r, nil)
		}
	})
}

// Zuora does not document what the download of an archived file gives, so this tries every kind of failure.
func TestAnArchivedFileIsA409ThatIsNeitherRetriedNorCountedByTheBreaker(t *testing.T) {
	for name, file := range map[string]interceptor{
		"not found":              reply("", 404, zuoraError(50000040, "Cannot find the file.")),
		"forbidden":              reply("", 403, "<Error>InvalidObjectState</Error>"),
		"a conflict":             reply("", 409, ""),
		"an error with HTTP 200": reply("", 200, zuoraError(50000060, "Internal error.")),
		"a crash":                reply("", 500, ""),
	} {
		t.Run(name, func(t *testing.T) {
			w := start(t, env{"ZUORA_CONCURRENCY": "1"}) // so the second call needs the first one's place
			id := w.invoices("acme", 1, 1)[0].ID
			w.zuora.Intercept(fileAndStatus(file, reply("", 200, archivedStatus)))
			for range 12 { // the breaker opens after 10 failures
				w.pdf(id, w.as("acme")).wantStatus(409).fails("UPSTREAM_REJECTED", "archived")
				w.wantCalls(5) // the account, the invoice, its files, the file and its status
			}
			w.send(http.MethodHead, "/invoices/"+id+"/pdf", "").wantStatus(409)
			w.pdf(id, w.as("other")).wantStatus(404)
			w.zuora.Intercept(faithful)
			w.pdf(id, w.as("acme")).wantStatus(200)
		})
	}
}

func TestAFileThatFailsAndIsNotKnownToBeArchivedStillOpensTheBreaker(t *testing.T) {
	for name, status := range map[string]interceptor{
		"accessible":       reply("", 200, `{"success":true,"accessible":true,"status":"RESTORED"}`),
		"no word of that":  reply("", 200, `{"success":true}`),
		"no such endpoint": reply("", 404, ""),
	} {
		t.Run(name, func(t *testing.T) {
			onFakeClock(t, func(t *testing.T) {
				w := start(t)
				id := w.invoices("acme", 1, 1)[0].ID
				w.zuora.Intercept(fileAndStatus(reply("", 503, ""), status))
				for range 4 {
					w.pdf(id).wantStatus(503).fails("UPSTREAM_UNAVAILABLE")
					w.wantCalls(7) // the invoice, its account, its files, the file three times, and its status once
				}
				w.wantMetric(`billinggraph_breaker_state{endpoint="file",vendor="Zuora"} 2`)
			})
		})
	}
}
