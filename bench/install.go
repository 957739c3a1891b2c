package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const installTimeout = 10 * time.Minute

// installation is where the contenders are on disk.
type installation struct {
	binary string   // billinggraph
	env    []string // its extra settings
	peers  string   // the npm project
	dir    string   // for logs and generated configuration
}

// install builds and fetches what the chosen contenders need for the chosen scenarios.
func install(ctx context.Context, o options) (installation, error) {
	ctx, cancel := context.WithTimeout(ctx, installTimeout)
	defer cancel()
	root, err := output(ctx, "", "go", "list", "-m", "-f", "{{.Dir}}", "billinggraph")
	if err != nil {
		return installation{}, err
	}
	s := installation{binary: o.binary, env: o.env, peers: filepath.Join(root, "bench", "peers")}
	if s.dir, err = filepath.Abs(o.dir); err != nil {
		return s, err
	}
	if err := os.MkdirAll(s.dir, 0o750); err != nil {
		return s, err
	}
	var planned rows
	for _, scenario := range o.scenarios {
		planned = append(planned, scenario.rows(o.contenders)...)
	}
	if slices.ContainsFunc(planned, func(r *row) bool { return r.redis }) {
		if _, err := exec.LookPath(redisServer); err != nil {
			return s, fmt.Errorf("install Redis, or pick -scenarios that do not use it: %w", err)
		}
	}
	if s.binary == "" && slices.ContainsFunc(planned, func(r *row) bool { return r.contender.name == billinggraph }) {
		log.Print("building billinggraph")
		s.binary = filepath.Join(s.dir, billinggraph)
		if _, err := output(ctx, root, "go", "build", "-o", s.binary, "."); err != nil {
			return s, err
		}
	}
	if slices.ContainsFunc(planned, func(r *row) bool { return r.contender.peer }) {
		err = installPeers(ctx, s.peers)
	}
	return s, err
}

// installPeers leaves a copy of the lock file in node_modules, to tell next time whether that is current.
func installPeers(ctx context.Context, dir string) error {
	lock, err := os.ReadFile(filepath.Join(dir, "package-lock.json"))
	if err != nil {
		return err
	}
	marker := filepath.Join(dir, "node_modules", ".installed-lock.json")
	if installed, _ := os.ReadFile(marker); bytes.Equal(installed, lock) {
		return nil
	}
	log.Print("installing the peers")
	if _, err := output(ctx, dir, "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund"); err != nil {
		return err
	}
	return os.WriteFile(marker, lock, 0o600)
}

func output(ctx context.Context, dir, program string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stderr, cmd.WaitDelay = dir, os.Stderr, stopTimeout
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", cmd, err)
	}
	return strings.TrimSpace(string(out)), nil
}
