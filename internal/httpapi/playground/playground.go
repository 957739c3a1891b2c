// Package playground serves the page at which people explore the API: GraphiQL from a CDN, or a
// small built-in console where that cannot be loaded.
package playground

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
	//go:embed examples/*.graphql
	exampleFiles embed.FS
)

// Example is a query that the page opens on. It runs against the demo with no variables.
type Example struct {
	Title string `json:"title"`
	Query string `json:"query"`
}

// Examples returns the examples in the order of their tabs.
func Examples() (examples []Example) {
	for _, name := range must(fs.Glob(exampleFiles, "examples/*.graphql")) {
		_, words, _ := strings.Cut(strings.TrimSuffix(path.Base(name), ".graphql"), "-")
		title := strings.ToUpper(words[:1]) + strings.ReplaceAll(words[1:], "-", " ")
		examples = append(examples, Example{title, string(must(exampleFiles.ReadFile(name)))})
	}
	return examples
}

// New returns the handler of the page, which needs no other route than the API's own. If authDisabled is
// set, the page warns that a token is ignored.
func New(authDisabled bool) http.Handler {
	var page bytes.Buffer
	err := template.Must(template.New("page").Parse(pageTemplate)).Execute(&page, map[string]any{
		"AuthDisabled": authDisabled,
		"Style":        template.CSS(style),
		"Script":       template.JS(script),
		"Data":         map[string]any{"examples": Examples(), "scripts": cdnScripts, "stylesheet": cdnStylesheet},
	})
	body, policy := must(page.Bytes(), err), contentSecurityPolicy()
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "no-cache")
		_, _ = w.Write(body)
	})
}

// contentSecurityPolicy names single files, since anyone can publish to the rest of the CDN.
func contentSecurityPolicy() string {
	scripts := hashSource(script)
	for _, file := range cdnScripts {
		scripts += " " + file.URL
	}
	return strings.Join([]string{
		"default-src 'none'",
		"script-src " + scripts,
		"style-src " + hashSource(style) + " " + cdnStylesheet.URL,
		"font-src data:",
		"img-src data:",
		"connect-src 'self'",
		"base-uri 'none'",
		"form-action 'none'",
		"frame-ancestors 'none'",
	}, "; ")
}

// hashSource hashes text as a browser reads it, which is with no CR from a checkout on Windows.
func hashSource(text string) string {
	sum := sha256.Sum256([]byte(strings.ReplaceAll(text, "\r\n", "\n")))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// must is for work on the embedded files, which fails on every run or on none.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
