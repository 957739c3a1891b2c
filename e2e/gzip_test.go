package e2e

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"billinggraph/internal/httpapi"
)

func TestResponsesAreGzippedWhenAsked(t *testing.T) {
	w := start(t)
	a := w.query(standardIntrospection, header{"Accept-Encoding": "gzip"})
	reader, err := gzip.NewReader(strings.NewReader(a.body))
	if err != nil || a.header.Get("Content-Encoding") != "gzip" {
		t.Fatal(err, a.header)
	}
	if text, _ := io.ReadAll(reader); !strings.HasPrefix(string(text), `{"data":{"__schema"`) {
		t.Errorf("got %.100s", text)
	}
	for accept, want := range map[string]string{"br, GZIP;q=0.5": "gzip", "gzip;q=0, br": "", "identity": ""} {
		if a := w.query(standardIntrospection, header{"Accept-Encoding": accept}); a.header.Get("Content-Encoding") != want {
			t.Errorf("%s gives %v", accept, a.header)
		}
	}
}

func TestAGzippedRequestIsServedUpToTheLimitAfterGunzip(t *testing.T) {
	w := start(t)
	full := typenameRequest + strings.Repeat(" ", httpapi.MaxBodyBytes-len(typenameRequest))
	for encoding, level := range map[string]int{"gzip": gzip.BestSpeed, "GZIP": gzip.NoCompression, "x-gzip": gzip.BestSpeed} {
		w.send(http.MethodPost, "/graphql", gzipped(full, level), header{"Content-Encoding": encoding}).is(`{"__typename":"Query"}`)
		w.send(http.MethodPost, "/graphql", gzipped(full+" ", level), header{"Content-Encoding": encoding}).
			wantStatus(http.StatusRequestEntityTooLarge).fails("TOO_COMPLEX", "bytes")
	}
	w.send(http.MethodPost, "/graphql", typenameRequest, header{"Content-Encoding": "identity"}).ok()
}

func TestACorruptGzipOrAnotherEncodingIsRefusedByName(t *testing.T) {
	w := start(t)
	valid := gzipped(typenameRequest, gzip.NoCompression)
	for _, body := range []string{"", typenameRequest, valid[:20], valid[:len(valid)-1], valid + "more", strings.Replace(valid, "typename", "typenamE", 1)} {
		w.send(http.MethodPost, "/graphql", body, header{"Content-Encoding": "gzip"}).wantStatus(http.StatusBadRequest).fails("BAD_USER_INPUT", "not valid gzip")
	}
	for _, encoding := range []string{"br", "deflate", "zstd", "gzip, gzip"} {
		a := w.send(http.MethodPost, "/graphql", valid, header{"Content-Encoding": encoding}).
			wantStatus(http.StatusUnsupportedMediaType).fails("BAD_USER_INPUT", "Content-Encoding")
		if a.header.Get("Accept-Encoding") != "gzip" {
			t.Errorf("%s gives %v", encoding, a.header)
		}
	}
}

func TestAGzipBombIsRefusedWithoutBeingReadToItsEnd(t *testing.T) {
	w := start(t)
	megabyte, nothing := gzipped(strings.Repeat(" ", 1<<20), gzip.BestCompression), gzipped("", gzip.BestSpeed)
	for bomb, mostRead := range map[string]int{strings.Repeat(megabyte, 200): 16 << 10, strings.Repeat(nothing, 100_000): 2 * httpapi.MaxBodyBytes} {
		body, out := strings.NewReader(bomb), httptest.NewRecorder()
		request := httptest.NewRequest(http.MethodPost, "/graphql", body)
		request.Header = http.Header{"Authorization": {"Bearer " + apiKey}, "Content-Type": {"application/json"}, "Content-Encoding": {"gzip"}}
		w.Handler.ServeHTTP(out, request)
		if read := len(bomb) - body.Len(); out.Code != http.StatusRequestEntityTooLarge || read > mostRead {
			t.Errorf("HTTP %d after reading %d of %d bytes", out.Code, read, len(bomb))
		}
	}
}

func gzipped(text string, level int) string {
	var out strings.Builder
	writer, _ := gzip.NewWriterLevel(&out, level)
	_, _ = io.WriteString(writer, text)
	_ = writer.Close()
	return out.String()
}

const typenameRequest = `{"query":"{__typename}"}`
