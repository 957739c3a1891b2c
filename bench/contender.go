package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"text/template"
	"time"
)

const (
	billinggraph = "billinggraph"
	tailcall     = "tailcall"
)

// contender is a server under test.
type contender struct {
	name    string
	peer    bool
	command func(site, launch) (command, error)
}

// launch is what a contender is told for one run. The exported fields fill in Tailcall's configuration.
type launch struct {
	Port                   int
	VendorURL, VendorToken string
	CacheTTL               time.Duration // of a peer
	settings               []string      // of billinggraph
	work                   *workload
}

// command has the whole environment, so that no real vendor's settings leak in from the shell.
type command struct{ args, env []string }

func contenders() []contender {
	return []contender{
		{billinggraph, false, billinggraphCommand},
		{tailcall, true, tailcallCommand},
		{"apollo", true, apolloCommand},
	}
}

func billinggraphCommand(s site, l launch) (command, error) {
	return command{[]string{s.binary}, slices.Concat([]string{
		"ADDR=" + loopback(l.Port),
		"AUTH_JWT_SECRET=" + jwtSecret,
		l.work.setting + "_BASE_URL=" + l.VendorURL,
		l.work.setting + "_TOKEN=" + l.VendorToken,
	}, l.settings, s.env)}, nil
}

func tailcallCommand(s site, l launch) (command, error) {
	name := "tailcall-" + l.work.name + ".graphql"
	// Braces are taken by Tailcall's own templates.
	source, err := template.New(name).Delims("[[", "]]").ParseFiles(filepath.Join(s.peers, name))
	if err != nil {
		return command{}, err
	}
	var config bytes.Buffer
	if err := source.Execute(&config, l); err != nil {
		return command{}, err
	}
	path := filepath.Join(s.dir, name)
	return command{
		[]string{filepath.Join(s.peers, "node_modules/@tailcallhq/core-linux-x64-gnu/bin/tailcall"), "start", path},
		[]string{"TAILCALL_TRACKER=false", "TAILCALL_LOG_LEVEL=error"},
	}, os.WriteFile(path, config.Bytes(), 0o600)
}

// apolloCommand gives Node a large young generation, which trades memory for fewer collections.
func apolloCommand(s site, l launch) (command, error) {
	return command{[]string{"node", "--max-semi-space-size=64", filepath.Join(s.peers, "apollo.js")}, []string{
		"NODE_ENV=production",
		fmt.Sprint("PORT=", l.Port),
		"VENDOR_URL=" + l.VendorURL,
		"VENDOR_TOKEN=" + l.VendorToken,
		fmt.Sprint("CACHE_TTL_SECONDS=", l.CacheTTL.Seconds()),
	}}, nil
}
