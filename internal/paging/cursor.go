package paging

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"

	"billinggraph/graph/model"
)

const (
	cursorVersion = 1
	checksumBytes = 8
)

// cursor marks a row by its id and sort key. Its position and total are hints for which page to read first.
//
// Encoded, it is base64url of: the version, position and total as big-endian uint32, key as int64,
// the id, and a checksum. The checksum is the start of the SHA-256 of all that and the list's name, so a
// garbled cursor and one from another list fail alike. It is no secret and grants nothing.
type cursor struct {
	position, total int
	key             int64
	id              string

	argument string // "after" or "before"
	seenOn   int    // the page that the row has been seen on, or 0
}

func (c *cursor) page(size int) int { return c.position/size + 1 }

func (c *cursor) gone() error {
	return model.Errorf(model.InvalidCursor, "the row that %s marks is gone; start again without it", c.argument)
}

func (c cursor) encode(list string) string {
	data := append(make([]byte, 0, 64), cursorVersion)
	data = binary.BigEndian.AppendUint32(data, uint32(c.position))
	data = binary.BigEndian.AppendUint32(data, uint32(c.total))
	data = binary.BigEndian.AppendUint64(data, uint64(c.key))
	data = append(data, c.id...)
	return base64.RawURLEncoding.EncodeToString(append(data, checksum(data, list)...))
}

func checksum(data []byte, list string) []byte {
	name := sha256.Sum256([]byte(list))
	sum := sha256.Sum256(append(name[:], data...))
	return sum[:checksumBytes]
}

func decodeCursor(list, argument string, text *string) (*cursor, error) {
	if text == nil || *text == "" { // Apollo Client sends "" after an empty list
		return nil, nil
	}
	const idStart = 1 + 4 + 4 + 8
	data, err := base64.RawURLEncoding.Strict().DecodeString(*text)
	end := len(data) - checksumBytes
	if err != nil || end <= idStart || data[0] != cursorVersion || !bytes.Equal(data[end:], checksum(data[:end], list)) {
		return nil, model.Errorf(model.InvalidCursor, "%s must be a cursor from this list, with the same filters", argument)
	}
	return &cursor{
		position: int(binary.BigEndian.Uint32(data[1:])),
		total:    int(binary.BigEndian.Uint32(data[5:])),
		key:      int64(binary.BigEndian.Uint64(data[9:])),
		id:       string(data[idStart:end]),
		argument: argument,
	}, nil
}

// Resumes reports whether the arguments have a cursor from the list of this name.
func (a Args) Resumes(list string) bool {
	want, err := parse(list, a)
	return err == nil && cmp.Or(want.after, want.before) != nil
}

// request is Args, checked and decoded.
type request struct {
	size          int
	backward      bool
	after, before *cursor
}

func parse(list string, args Args) (want request, err error) {
	want.backward = args.Last != nil
	if want.size, err = args.Size(); err != nil {
		return want, err
	}
	if want.after, err = decodeCursor(list, "after", args.After); err != nil {
		return want, err
	}
	want.before, err = decodeCursor(list, "before", args.Before)
	return want, err
}

// ends returns the cursor that the window is counted from and the one that it may not pass.
func (r request) ends() (anchor, limit *cursor) {
	if r.backward {
		return r.before, r.after
	}
	return r.after, r.before
}
