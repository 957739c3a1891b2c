package fetch

// growStack grows the goroutine's stack to what a vendor call needs, while it is shallow and cheap to copy.
// Left alone, it would double three times from deep inside the JSON decoder, at a tenth of a screen's CPU.
// The index and the result only keep the compiler from removing the array.
//
//go:noinline
func growStack(index int) byte {
	var frame [12 << 10]byte
	return frame[index]
}
