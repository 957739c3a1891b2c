package spool

import (
	"io"
	"log/slog"
	"os"
	"runtime"
	"strings"
	"testing"
)

func TestNoCallerWithSeveralFilesHoldsMoreThanIsLeftForTheOthers(t *testing.T) {
	var s Spool
	var files []*File
	for i, caller := range []string{"a", "b", "c"} {
		first, second, part := &File{caller: caller}, &File{caller: caller}, int64(maxBytes>>(i+1))
		if !s.take(first, 1) || !s.take(second, part-1) || s.take(first, 1) || s.take(second, 1) {
			t.Errorf("%s does not get exactly %d bytes", caller, part)
		}
		files = append(files, first, second)
	}
	for _, file := range files[:2] {
		s.take(file, -file.taken)
	}
	if _, remembered := s.byCaller["a"]; remembered {
		t.Error("a caller with no file is remembered")
	}
	if only := (&File{caller: "d"}); !s.take(only, maxBytes/8*5) || s.take(only, 1) {
		t.Error("a caller's only file does not get exactly the room that is free")
	}
}

func TestAFileGoesOnInMemoryOnceTheDiskFails(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot unlink an open file, so files are only ever in memory")
	}
	var s Spool
	var log strings.Builder
	file := s.NewFile("a", slog.New(slog.NewTextHandler(&log, nil)), func() { t.Error("the spool is full") })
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
	if strings.Count(log.String(), DiskWarning) != 1 {
		t.Errorf("want one warning, got %q", log.String())
	}
	if file.Close(); s.used != 0 {
		t.Errorf("%d bytes are still counted", s.used)
	}
}
