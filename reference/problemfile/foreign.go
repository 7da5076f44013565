package problemfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
)

// This file names the formats that people are likeliest to try in vain.

// refuseForeign goes by the first bytes of a binary file.
func refuseForeign(data []byte) error {
	const unpack = ": unpack it, and name the file inside"
	for _, foreign := range []struct {
		offset         int
		magic, message string
	}{
		{0, "\x89HDF\r\n", "this is an HDF5 file: save the matrix as .npy, as CSV, or from MATLAB with -v7"},
		{0, "\xd0\xcf\x11\xe0", "this is a spreadsheet workbook: save the sheet as CSV"},
		{0, "\x80\x04\x95", "this is a Python pickle: save the array with numpy.save"},
		{0, "\x80\x05\x95", "this is a Python pickle: save the array with numpy.save"},
		{0, "Octave-1-", "this is Octave's own binary format: load it there, and save it again with save('-v7', 'file.mat')"},
		{0, "X\n\x00\x00\x00", "this is an R object: save it with write.csv or Matrix::writeMM"},
		{3, "3\nX\n\x00\x00\x00", "this is an R workspace: save the object with write.csv or Matrix::writeMM"},
		{0, "\x00\x12\x7b\x50", "this is PETSc's binary format: " + matrixMarketAdvice},
		{0, "PAR1\x15", "this is a Parquet file: save the table as CSV"},
		{0, "ARROW1\x00", "this is an Arrow file: save the table as CSV"},
		{257, "ustar\x00", "this is a tar archive" + unpack},
		{257, "ustar  \x00", "this is a tar archive" + unpack},
		{4, "1AY&SY", "this is compressed with bzip2" + unpack},
		{0, "\xfd7zXZ", "this is compressed with xz" + unpack},
		{0, "\x28\xb5\x2f\xfd", "this is compressed with zstd" + unpack},
	} {
		if len(data) > foreign.offset && bytes.HasPrefix(data[foreign.offset:], []byte(foreign.magic)) {
			return errors.New(foreign.message)
		}
	}
	return nil
}

const matrixMarketAdvice = `save it as Matrix Market, with a first line "%%MatrixMarket matrix coordinate real general", ` +
	"a second with the numbers of rows, columns and entries, and then a row, a column and a value on each line, counting from 1"

// foreignTexts are sparse matrices, by how their files begin. None can be a table, since its rows would be ragged.
var foreignTexts = []struct {
	name  string
	start *regexp.Regexp
}{
	{"the Harwell-Boeing or Rutherford-Boeing format", regexp.MustCompile(`\A.*\n[ \d]+\n(?i:[rcpiq][suhzr][ae])( +\d+){3,4} *\n *\(`)},
	{"PETSc's ASCII view of a sparse matrix", regexp.MustCompile(`\A(Mat Object:.*\n( .*\n)*)?row 0: *(\(\d+, |\nrow 1:)`)},
	{"hypre's IJ format, which counts from 0", regexp.MustCompile(`\A *(\d+ +){3}\d+ *\n( *\d+ +\d+ +-?\d+\.\d+e[-+]\d+ *\n){2}`)},
}

// refuseForeignText goes by the first lines of decoded text.
func refuseForeignText(data []byte) error {
	const enough = 4096 // bytes
	for _, foreign := range foreignTexts {
		if foreign.start.Match(data[:min(len(data), enough)]) {
			return fmt.Errorf("this is %s: %s", foreign.name, matrixMarketAdvice)
		}
	}
	return nil
}
