//go:build integration

// Package clients_test runs real GraphQL clients and a browser against the built binary.
//
// It needs Node, Chromium (on PATH, or named by CHROMIUM), and `npm ci` here and in
// examples/my-billing. Each *.test.js file is a subtest. SCREENSHOTS may name a folder for pictures.
// Run it with -count=1, since go test cannot see all that the result depends on.
package clients_test

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestClients(t *testing.T) {
	node := find(t, "node", "install Node 20.19 or later")
	chromium := find(t, cmp.Or(os.Getenv("CHROMIUM"), "chromium"), "install Chromium, or set CHROMIUM to its path")
	for _, dir := range []string{"e2e/clients", "examples/my-billing"} {
		if _, err := os.Stat(filepath.Join("../..", dir, "node_modules")); err != nil {
			t.Fatalf("run `npm ci` in %s: %v", dir, err)
		}
	}
	binary := build(t)

	files, _ := filepath.Glob("*.test.js")
	if len(files) == 0 {
		t.Fatal("there are no *.test.js files")
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(file, ".test.js"), func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), node, "--test", "--test-reporter=spec", "--test-timeout=240000", file)
			cmd.Env = append(os.Environ(), "BILLINGGRAPH="+binary, "LAUNCHER_URL="+startLauncher(t, binary), "CHROMIUM="+chromium)
			t.Log(run(t, cmd))
		})
	}
}

func build(t *testing.T) (binary string) {
	binary = filepath.Join(t.TempDir(), "billinggraph")
	run(t, exec.CommandContext(t.Context(), "go", "build", "-o", binary, "billinggraph"))
	return binary
}

func find(t *testing.T, program, remedy string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		t.Fatalf("%s: %v", remedy, err)
	}
	return path
}

func run(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return "\n" + string(output)
}
