package problemfile

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// A matWriter writes what SciPy will not: the other byte order, MATLAB's own
// habits, and sizes that lie.
type matWriter struct{ order binary.ByteOrder }

var littleMAT = matWriter{binary.LittleEndian}

// bytes takes a slice of numbers of a fixed size.
func (w matWriter) bytes(numbers any) []byte { return must(binary.Append(nil, w.order, numbers)) }

func (w matWriter) element(kind uint32, data []byte) []byte {
	if size := uint32(len(data)); size >= 1 && size <= 4 {
		return slices.Concat(w.bytes([]uint32{size<<16 | kind}), data, make([]byte, 4-size))
	}
	return slices.Concat(w.bytes([]uint32{kind, uint32(len(data))}), data, make([]byte, -len(data)&7))
}

func (w matWriter) integers(values ...int32) []byte { return w.element(5, w.bytes(values)) }

func (w matWriter) array(name string, flags uint32, rows, columns int32, parts ...[]byte) []byte {
	header := slices.Concat(w.element(6, w.bytes([]uint32{flags, 0})), w.integers(rows, columns), w.element(1, []byte(name)))
	return w.element(14, append(header, slices.Concat(parts...)...))
}

func (w matWriter) compressed(element []byte) []byte {
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	_, _ = z.Write(element)
	_ = z.Close()
	return append(w.bytes([]uint32{15, uint32(packed.Len())}), packed.Bytes()...)
}

func (w matWriter) file(variables ...[]byte) string {
	return fmt.Sprintf("%-124s%s%s", "MATLAB 5.0 MAT-file", w.bytes([]uint16{0x100, 'M'<<8 | 'I'}), slices.Concat(variables...))
}

const (
	cellClass, sparseClass, doubleClass = 1, 5, 6
	logicalFlag                         = 0x200
)

func TestMATLABsOwnHabits(t *testing.T) {
	for machine, w := range []matWriter{littleMAT, {binary.BigEndian}} {
		narrowed := w.array("K", doubleClass, 2, 2, w.element(3, w.bytes([]int16{1, -2, 300, 4})))
		object := w.element(14, slices.Concat(w.element(6, w.bytes([]uint32{17, 0})), w.element(1, []byte("table"))))
		objectData := w.array("", 9, 1, 2, w.element(2, []byte{1, 2}))
		roomy := w.array("S", sparseClass, 2, 2, w.integers(1, 0, 0), w.integers(0, 1, 2), w.element(9, w.bytes([]float64{5, 6, 7})))
		logical := w.array("L", sparseClass|logicalFlag, 2, 2, w.integers(0, 1), w.integers(0, 2, 2), w.element(9, []byte{1, 1}))
		level4 := string(w.bytes([]int32{int32(1000*machine + 30), 1, 2, 0, 2})) + "K\x00" + string(w.bytes([]int16{-7, 8}))
		for contents, want := range map[string]string{
			w.file(narrowed): "[[1 300] [-2 4]]",
			w.file(w.compressed(object), w.compressed(narrowed), objectData): "[[1 300] [-2 4]]",
			w.file(roomy):   "[[0 6] [5 0]]",
			w.file(logical): "[[1 0] [1 0]]",
			level4:          "[[-7 8]]",
		} {
			if m, err := readMatrix(files{"main.mat": contents}.write(t)); err != nil || fmt.Sprint(m.Dense()) != want {
				t.Errorf("%v: got %v, %v, want %s", w.order, m, err, want)
			}
		}
	}
}

func npy(descr, shape, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	return "\x93NUMPY\x02\x00" + string(littleMAT.bytes([]uint32{uint32(len(header))})) + header + data
}

func npyIntegers(values ...int64) string {
	return npy("<i8", fmt.Sprint(len(values), ","), string(littleMAT.bytes(values)))
}

func npz(members files) string {
	var archive bytes.Buffer
	z := zip.NewWriter(&archive)
	for name, contents := range members {
		_, _ = must(z.CreateHeader(&zip.FileHeader{Name: name})).Write([]byte(contents))
	}
	_ = z.Close()
	return archive.String()
}

func sparseNPZ(side int64, row int64) string {
	return npz(files{
		"format.npy": npy("|S3", "", "coo"), "shape.npy": npyIntegers(side, side),
		"data.npy": npyIntegers(1), "row.npy": npyIntegers(row), "col.npy": npyIntegers(0),
	})
}

func TestBadBinaryFiles(t *testing.T) {
	w := littleMAT
	one := w.element(2, []byte{1})
	square := func(name string) []byte { return w.array(name, doubleClass, 2, 2, w.element(2, []byte{1, 0, 0, 1})) }
	for contents, want := range map[string]string{
		w.file(w.array("K", doubleClass, 2, 2, one)):                                  `variable "K" … damaged`,
		w.file(w.array("K", sparseClass, 1, 1, w.integers(1), w.integers(0, 1), one)): "row 1, column 0 is no place",
		w.file(w.array("K", sparseClass, 1, 1, w.integers(0), w.integers(0, 2), one)): "index of its sparse matrix is damaged",
		w.file(square("K"), square("K")):                                              `duplicate key "K"`,
		w.file(square("A"), w.array("lower", doubleClass, 1, 1, one)):                 "lower belongs to a whole problem, but it has no Q",
		w.file():                        "holds no matrix",
		npyIntegers(1) + npyIntegers(2): "several arrays … savez",
		npy("<f16", "1,", strings.Repeat("a", 16)): "astype(float)",
		sparseNPZ(2, -1):                  "row -1, column 0 is no place",
		npz(files{"xl/workbook.xml": ""}): "save the sheet as CSV",
		npz(files{"q.mtx": ""}):           "unpack it",
	} {
		_, err := Read(files{"main": contents}.write(t), delay2)
		wantError(t, err, want)
	}
}
