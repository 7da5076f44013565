package limits

import "fmt"

// A Budget holds all the variables of one file to the limits together.
// The zero value has spent nothing.
type Budget struct{ bytes, entries, variables int64 }

// Inflate spends bytes of decompressed data.
func (b *Budget) Inflate(bytes uint64) error {
	if b.bytes += int64(min(bytes, Bytes+1)); b.bytes > Bytes {
		return ErrInflated
	}
	return nil
}

// Store spends numbers. There is room for the indices of the largest sparse matrix.
func (b *Budget) Store(numbers int) error {
	if b.entries += int64(numbers); b.entries > 3*Entries {
		return fmt.Errorf("it holds more than the limit of %d numbers in all", 3*Entries)
	}
	return nil
}

// Variables spends variables, fields and cells.
func (b *Budget) Variables(count int) error {
	if b.variables += int64(count); b.variables > Variables {
		return ErrVariables
	}
	return nil
}
