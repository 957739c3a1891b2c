// Package spool holds files between their arrival from a vendor and their delivery to a slow reader.
package spool

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"sync"
)

const (
	// maxBytes bounds all files together.
	maxBytes = 1 << 30
	// memoryWeight is how many times a byte in memory counts towards maxBytes, since memory is scarcer than disk.
	memoryWeight = 8
)

// ErrFull means that a file would pass the spool's bound, or its caller's part of that.
var ErrFull = errors.New("the spool is full")

// Spool bounds the size of its files. Its zero value is ready.
type Spool struct {
	mu       sync.Mutex
	used     int64
	byCaller map[string]int64
}

// take counts n more bytes for a caller, or gives bytes back if n is negative. No caller may hold more
// than is left free for the others, so one alone gets half, and a second a quarter.
func (s *Spool) take(caller string, n int64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	held := s.byCaller[caller] + n
	if n > 0 && held > maxBytes-s.used-n {
		return false
	}
	if s.byCaller == nil {
		s.byCaller = map[string]int64{}
	}
	s.used += n
	if s.byCaller[caller] = held; held == 0 {
		delete(s.byCaller, caller)
	}
	return true
}

// File is written once, read once, and then closed. It lies in a temporary file, and whatever cannot be
// written there lies in memory. So it also works on a disk that is read-only or full.
type File struct {
	spool  *Spool
	caller string
	onFull func()
	taken  int64 // of the spool's bound

	disk         *os.File // nil if none could be made
	size, onDisk int64
	inMemory     net.Buffers // the bytes after those on disk
}

// NewFile returns an empty file of this caller. A write that finds no room calls onFull before it fails.
func (s *Spool) NewFile(caller string, onFull func()) *File {
	return &File{spool: s, caller: caller, onFull: onFull}
}

// unlinkedFile returns a temporary file that has no name, so that not even a crash leaves it behind.
// It returns nil if the system cannot make one.
func unlinkedFile() *os.File {
	file, err := os.CreateTemp("", "billinggraph-")
	if err != nil {
		return nil
	}
	if os.Remove(file.Name()) != nil { // Windows removes no file that is open
		_ = file.Close()
		_ = os.Remove(file.Name())
		return nil
	}
	return file
}

// Write appends to the file. Its only error is ErrFull.
func (f *File) Write(p []byte) (int, error) {
	if f.size == 0 && f.disk == nil { // not sooner, or each download that waits for Zuora would hold a file open
		f.disk = unlinkedFile()
	}
	written := 0
	if f.disk != nil && f.inMemory == nil {
		written, _ = f.disk.Write(p)
	}
	rest := p[written:]
	cost := int64(written + memoryWeight*len(rest))
	if !f.spool.take(f.caller, cost) {
		f.onFull()
		return 0, ErrFull
	}
	if len(rest) > 0 {
		f.inMemory = append(f.inMemory, bytes.Clone(rest))
	}
	f.taken += cost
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
	f.spool.take(f.caller, -f.taken)
}
