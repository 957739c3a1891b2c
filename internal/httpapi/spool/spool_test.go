package spool

import (
	"io"
	"os"
	"runtime"
	"testing"
)

func TestNoCallerHoldsMoreThanIsLeftForTheOthers(t *testing.T) {
	var s Spool
	for i, caller := range []string{"a", "b", "c"} {
		if part := int64(maxBytes >> (i + 1)); !s.take(caller, part) || s.take(caller, 1) {
			t.Errorf("%s does not get exactly %d bytes", caller, part)
		}
	}
	s.take("a", -maxBytes/2)
	if _, remembered := s.byCaller["a"]; remembered || !s.take("d", maxBytes/4) {
		t.Error("the room did not come back")
	}
}

func TestAFileGoesOnInMemoryOnceTheDiskFails(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot unlink an open file, so files are only ever in memory")
	}
	var s Spool
	file := s.NewFile("a", func() { t.Error("the spool is full") })
	_, _ = io.WriteString(file, "on disk, ")
	if file.disk == nil {
		t.Fatal("the first write made no temporary file")
	}
	working := file.disk
	file.disk, _ = os.Open(os.DevNull) // for reading only, so writes fail
	_, _ = io.WriteString(file, "in memory")
	_ = file.disk.Close()
	file.disk = working
	_, _ = io.WriteString(file, ", in order")

	const want = "on disk, in memory, in order"
	if got, err := io.ReadAll(file.Reader()); string(got) != want || err != nil || file.Size() != int64(len(want)) {
		t.Errorf("got %q, %v", got, err)
	}
	if file.Close(); s.used != 0 {
		t.Errorf("%d bytes are still counted", s.used)
	}
}
