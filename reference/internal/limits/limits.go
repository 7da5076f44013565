// Package limits says how much a file may hold or declare. Readers check a
// declared size here before they allocate for it.
package limits

import "fmt"

// The limits. The manual's page on files lists them too.
const (
	Bytes     = 1 << 30     // in a file, both before and after decompression
	YAMLBytes = 16 << 20    // in a YAML file
	Words     = 200_000_000 // numbers and other words in a text file, and its lines
	Titles    = 1000        // lines above the numbers of a table
	Line      = 16 << 20    // bytes in a string of JSON, or in a line of a display that is not all numbers
	Side      = 10_000_000  // rows or columns of a matrix
	Entries   = 50_000_000  // stored entries of a matrix
	Ages      = 100_000_000 // numbers in any other list of a witness or a certificate
	Strings   = 10_000_000  // keys and strings in JSON
	Stored    = 1300 << 20  // bytes that the values of JSON fill, with room for the largest sparse matrix
	Variables = 1_000_000   // variables, fields and cells in a MAT-file
	Aliased   = 2_000_000   // values that YAML aliases stand for, in all
	History   = 200_000_000 // variables × (longest delay + 1), which a run stores
	Couplings = 25_000_000  // pairs of agents that share a sample of a data set

	// The YAML library needs some 320 bytes for each value that it sees. This many
	// fit in 1 GB, and so does any matrix of YAMLBytes with a number on each line.
	YAMLValues = 2_800_000

	Nesting        = 32     // lists, objects, cells and structs inside each other
	SkippedNesting = 10_000 // the same, in a key that a witness or a certificate ignores

	// Empty rows cost memory but take no room in a sparse file, so a side
	// longer than FreeSide must be backed by entries.
	FreeSide     = 250_000
	SidePerEntry = 10

	// A search or a certificate needs up to 130 bytes a pair, so in a data set
	// that is imported, pairs past FreeCouplings must be backed by entries too.
	FreeCouplings     = 8_000_000
	CouplingsPerEntry = 1000
)

// Errors for the limits that several readers share.
var (
	ErrBytes     = fmt.Errorf("it holds more than the limit of %d MiB", Bytes>>20)
	ErrInflated  = fmt.Errorf("it decompresses to more than the limit of %d MiB", Bytes>>20)
	ErrWords     = fmt.Errorf("it is too large: the limit is %d numbers, words or lines", Words)
	ErrEntries   = fmt.Errorf("it is too large: the limit is %d entries", Entries)
	ErrStrings   = fmt.Errorf("it is too large: the limit is %d keys and strings", Strings)
	ErrStored    = fmt.Errorf("it is too large: its values would fill more than the limit of %d MiB", Stored>>20)
	ErrNesting   = fmt.Errorf("values are nested deeper than the limit of %d levels", Nesting)
	ErrVariables = fmt.Errorf("it holds more than the limit of %d variables, fields and cells", Variables)
)

// Sparse checks the shape of a matrix that stores the given number of entries.
func Sparse(rows, columns, entries int) error {
	side := max(rows, columns)
	switch {
	case min(rows, columns, entries) < 0:
		return fmt.Errorf("a matrix cannot be %d×%d with %d entries", rows, columns, entries)
	case side > Side:
		return fmt.Errorf("a %d×%d matrix is too large: the limit is %d rows or columns", rows, columns, Side)
	case entries > Entries:
		return fmt.Errorf("a %d×%d matrix with %d entries is too large: the limit is %d entries", rows, columns, entries, Entries)
	case side > FreeSide+SidePerEntry*entries:
		return fmt.Errorf("a %d×%d matrix is too large for a file that lists %d entries: the limit is %d rows or columns, and %d more for each entry",
			rows, columns, entries, FreeSide, SidePerEntry)
	}
	return nil
}

// Dense checks the shape of a matrix that stores every entry.
func Dense(rows, columns int) error {
	if min(rows, columns) < 0 || max(rows, columns) > Side {
		return Sparse(rows, columns, 0)
	}
	if int64(rows)*int64(columns) > Entries {
		return fmt.Errorf("a dense %d×%d matrix is too large: the limit is %d entries", rows, columns, Entries)
	}
	return Sparse(rows, columns, rows*columns)
}
