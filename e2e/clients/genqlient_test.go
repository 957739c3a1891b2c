//go:build integration

package clients_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestAClientThatGenqlientGeneratesLoadsTheScreenAndCancels(t *testing.T) {
	const secret = "a secret that only this test signs with"
	binary, dir := build(t), t.TempDir()
	command := func(program string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "AUTH_JWT_SECRET="+secret)
		return strings.TrimSpace(run(t, cmd))
	}
	if err := os.CopyFS(dir, os.DirFS("testdata/genqlient")); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "schema.graphql"), []byte(command(binary, "schema")), 0o600); err != nil {
		t.Fatal(err)
	}
	command("go", "tool", "genqlient")
	command("go", "build", "-o", "client")

	l := &launcher{t: t, binary: binary}
	addr, err := l.start(strings.NewReader(`{"settings": {"MUTATIONS": "true", "AUTH_JWT_SECRET": "` + secret + `"}}`))
	if err != nil {
		t.Fatal(err)
	}
	got := command("./client", "http://"+addr+"/graphql", command(binary, "token", "--demo"))
	want := regexp.MustCompile(`^commitment: CMT-1001 \d+\.\d\d USD\nsubscription: ACTIVE \d+\.\d\d\nrenews: true\ncanceled: true\nstill canceled: true$`)
	if !want.MatchString(got) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
