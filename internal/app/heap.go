package app

import "os"

// heapFloor is how much garbage may gather before a collection, however small the live heap is.
const heapFloor = 24 << 20

// ballast returns an allocation that makes the collector wait for that much, or nil if GOGC or
// GOMEMLIMIT is set. Without it, a busy server with empty caches collects dozens of times a second.
// Its pages are never touched, so they take no memory, and unlike a high GOGC it does not multiply a
// heap that is large already.
func ballast() []byte {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	return make([]byte, heapFloor)
}
