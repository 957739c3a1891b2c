// Package spool holds files between their arrival from a vendor and their delivery to a slow reader.
package spool

import (
	"bytes"
	"errors"
	"io"
	"log/slog"
	"net"
	"os"
	"sync"
)

const (
	// maxBytes bounds all files together.
	maxBytes = 1 << 30
	// memoryWeight is how many times a byte in memory counts towards maxBytes, since memory is scarcer than disk.
	// The files in memory can then have 64 MiB together, which is the size of the largest PDF.
	memoryWeight = 16
)

// ErrFull means that a file would pass the spool's bound, or its caller's part of that.
var ErrFull = errors.New("the spool is full")

// Spool bounds the size of its files. Its zero value is ready.
type Spool struct {
	mu       sync.Mutex
	used     int64
	byCaller map[string]int64
	warning  sync.Once
}

// take counts n more bytes for a file, or gives bytes back if n is negative. A caller's only file may use all
// the free room. A caller with several may hold no more than is left free for the others, so one caller alone
// gets half, and a second a quarter.
func (s *Spool) take(f *File, n int64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	held, free := s.byCaller[f.caller]+n, maxBytes-s.used-n
	hasOtherFiles := held > f.taken+n
	if n > 0 && (free < 0 || hasOtherFiles && held > free) {
		return false
	}
	if s.byCaller == nil {
		s.byCaller = map[string]int64{}
	}
	s.used += n
	f.taken += n
	if s.byCaller[f.caller] = held; held == 0 {
		delete(s.byCaller, f.caller)
	}
	return true
}

// File is written once, read once, and then closed. It lies in a temporary file, and whatever cannot be
// written there lies in memory. So it also works on a disk that is read-only or full.
type File struct {
	spool  *Spool
	caller string
	log    *slog.Logger
	onFull func()
	taken  int64 // of the spool's bound

	disk         *os.File // nil if none could be made
	size, onDisk int64
	inMemory     net.Buffers // the bytes after those on disk
}

// NewFile returns an empty file of this caller. A write that finds no room calls onFull before it fails.
func (s *Spool) NewFile(caller string, log *slog.Logger, onFull func()) *File {
	return &File{spool: s, caller: caller, log: log, onFull: onFull}
}

// unlinkedFile returns a temporary file that has no name, so that not even a crash leaves it behind.
func unlinkedFile() (*os.File, error) {
	file, err := os.CreateTemp("", "billinggraph-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil { // Windows removes no file that is open
		_ = file.Close()
		_ = os.Remove(file.Name())
		return nil, err
	}
	return file, nil
}

// DiskWarning is what an operator is told if a temporary file cannot be written.
const DiskWarning = "TMPDIR cannot be written, so PDFs wait in memory, where far fewer fit"

// CheckDisk tries to write a temporary file of 1 MiB.
func CheckDisk() error {
	file, err := unlinkedFile()
	if err != nil {
		return err
	}
	_, err = file.Write(make([]byte, 1<<20))
	return errors.Join(err, file.Close())
}

// Write appends to the file. Its only error is ErrFull. The spool's first failure to write to disk is logged.
func (f *File) Write(p []byte) (int, error) {
	var written int
	var diskErr error
	if f.size == 0 && f.disk == nil { // not sooner, or each download that waits for Zuora would hold a file open
		f.disk, diskErr = unlinkedFile()
	}
	if f.disk != nil && f.inMemory == nil {
		written, diskErr = f.disk.Write(p)
	}
	if diskErr != nil {
		f.spool.warning.Do(func() { f.log.Warn(DiskWarning, slog.Any("error", diskErr)) })
	}
	rest := p[written:]
	if !f.spool.take(f, int64(written+memoryWeight*len(rest))) {
		f.onFull()
		return 0, ErrFull
	}
	if len(rest) > 0 {
		f.inMemory = append(f.inMemory, bytes.Clone(rest))
	}
	f.onDisk += int64(written)
	f.size += int64(len(p))
	return len(p), nil
}

// Size returns how many bytes have been written.
func (f *File) Size() int64 { return f.size }

// Reader returns the file's bytes.
func (f *File) Reader() io.Reader {
	return io.MultiReader(io.NewSectionReader(f.disk, 0, f.onDisk), &f.inMemory)
}

// Close deletes the file, and gives its room back.
func (f *File) Close() {
	if f.disk != nil {
		_ = f.disk.Close()
	}
	f.spool.take(f, -f.taken)
}
