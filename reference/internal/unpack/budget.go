package unpack

import (
	"encoding/binary"
	"fmt"

	"example.com/stalemate/reference/internal/limits"
)

// A Budget holds all the variables of one file to the limits together.
// The zero value has spent nothing.
type Budget struct{ bytes, entries, variables int64 }

// Inflate spends bytes of decompressed data.
func (b *Budget) Inflate(bytes uint64) error {
	if b.bytes += int64(min(bytes, limits.Bytes+1)); b.bytes > limits.Bytes {
		return limits.ErrInflated
	}
	return nil
}

// Decode spends the numbers in data, and returns them. There is room for the
// indices of the largest sparse matrix.
func (b *Budget) Decode(data []byte, e Element, order binary.ByteOrder) ([]float64, error) {
	if b.entries += int64(len(data) / e.Size); b.entries > 3*limits.Entries {
		return nil, fmt.Errorf("it holds more than the limit of %d numbers in all", 3*limits.Entries)
	}
	return e.decode(data, order), nil
}

// Variables spends variables, fields and cells.
func (b *Budget) Variables(count int) error {
	if b.variables += int64(count); b.variables > limits.Variables {
		return limits.ErrVariables
	}
	return nil
}
