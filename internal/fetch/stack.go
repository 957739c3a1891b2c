package fetch

// growStack grows the goroutine's stack to what a vendor call needs, while the stack is cheap to copy.
// Otherwise the stack doubles three times inside the JSON decoder, which costs a tenth of a screen's CPU
// time. The index and the result only keep the compiler from removing the array.
//
//go:noinline
func growStack(index int) byte {
	var frame [12 << 10]byte
	return frame[index]
}
