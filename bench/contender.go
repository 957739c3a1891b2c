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
	baseline     = "baseline"
	tailcall     = "tailcall"
	apollo       = "apollo"
)

// contender is a server under test.
type contender struct {
	name    string
	peer    bool
	command func(installation, launch) (command, error)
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
		{apollo, true, apolloCommand},
	}
}

// baselineContender runs another build of billinggraph with the same settings.
func baselineContender(binary string) contender {
	return contender{baseline, false, func(in installation, l launch) (command, error) {
		in.binary = binary
		return billinggraphCommand(in, l)
	}}
}

func billinggraphCommand(in installation, l launch) (command, error) {
	return command{[]string{in.binary}, slices.Concat([]string{
		"ADDR=" + loopback(l.Port),
		"AUTH_JWT_SECRET=" + jwtSecret,
		fmt.Sprintf("SURECART_RATE_LIMIT=%d/%s", sureCartPace.Count, sureCartPace.Per),
		l.work.settingPrefix + "_BASE_URL=" + l.VendorURL,
		l.work.settingPrefix + "_TOKEN=" + l.VendorToken,
	}, l.settings, in.env)}, nil
}

func tailcallCommand(in installation, l launch) (command, error) {
	name := "tailcall-" + l.work.name + ".graphql"
	// The delimiters are square brackets, because Tailcall's own templates use braces.
	source, err := template.New(name).Delims("[[", "]]").ParseFiles(filepath.Join(in.peers, name))
	if err != nil {
		return command{}, err
	}
	var config bytes.Buffer
	if err := source.Execute(&config, l); err != nil {
		return command{}, err
	}
	path := filepath.Join(in.dir, name)
	return command{
		[]string{filepath.Join(in.peers, "node_modules/@tailcallhq/core-linux-x64-gnu/bin/tailcall"), "start", path},
		[]string{"TAILCALL_TRACKER=false", "TAILCALL_LOG_LEVEL=error"},
	}, os.WriteFile(path, config.Bytes(), 0o600)
}

// apolloCommand gives Node a large young generation, which trades memory for fewer collections.
func apolloCommand(in installation, l launch) (command, error) {
	pace := sureCartPace.Paced()
	return command{[]string{"node", "--max-semi-space-size=64", filepath.Join(in.peers, "apollo.js")}, []string{
		"NODE_ENV=production",
		fmt.Sprint("PORT=", l.Port),
		"VENDOR_URL=" + l.VendorURL,
		"VENDOR_TOKEN=" + l.VendorToken,
		fmt.Sprint("CACHE_TTL_SECONDS=", l.CacheTTL.Seconds()),
		fmt.Sprint("PACE_INTERVAL_MS=", milliseconds(pace.Interval)),
		fmt.Sprint("PACE_BURST=", pace.Burst),
	}}, nil
}
