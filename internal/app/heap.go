package app

import (
	"os"
	"runtime/debug"
)

const (
	// heapFloor is how much garbage may gather before a collection, however small the live heap is.
	heapFloor = 24 << 20
	// memoryLimit makes the collector work harder as a replica nears 512 MB. Otherwise garbage could double what
	// the requests and the caches hold.
	memoryLimit = 400 << 20
)

// tuneCollector sets the memory limit, unless GOMEMLIMIT has. It returns an allocation that makes the collector
// wait for heapFloor, or nil if GOGC or GOMEMLIMIT is set. Without that, a busy server with empty caches collects
// dozens of times a second, which costs a quarter of its CPU. The allocation's pages are never touched, so they
// take no memory, and unlike a high GOGC it does not multiply a heap that is large already.
func tuneCollector() []byte {
	if os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	debug.SetMemoryLimit(memoryLimit)
	if os.Getenv("GOGC") != "" {
		return nil
	}
	return make([]byte, heapFloor)
}
