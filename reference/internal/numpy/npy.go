// Package numpy reads NumPy's .npy and .npz files, and SciPy's sparse .npz.
//
// It does not use npyio, which allocates whatever a header declares before it
// has seen the data.
package numpy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/unpack"
)

const (
	npyMagic      = "\x93NUMPY"
	longestHeader = 1 << 20
)

var (
	errDamaged = errors.New("the NumPy array is damaged or cut short")

	typePattern  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)(\w)(\d*)|\[)`)
	orderPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\dL,\s]*)\)`)
)

// Detect reports whether data begins like a .npy file or a zip archive.
func Detect(data []byte) bool {
	return bytes.HasPrefix(data, []byte(npyMagic)) || bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

// Parse returns the array of a .npy file or of a sparse .npz file, and for any
// other .npz file an object with a key for each array, or for the wanted one
// alone if the file has it.
func Parse(data []byte, wanted string) (*tree.Node, error) {
	if !bytes.HasPrefix(data, []byte(npyMagic)) {
		return parseArchive(data, wanted)
	}
	a, err := parseNPY(data)
	if err != nil {
		return nil, err
	}
	return a.node(new(unpack.Budget))
}

// An ndarray is a .npy file whose header has been read.
type ndarray struct {
	element unpack.Element // of kind 0 for records
	order   binary.ByteOrder
	fortran bool
	shape   []int
	data    []byte
}

func parseNPY(data []byte) (*ndarray, error) {
	if len(data) < 12 || !bytes.HasPrefix(data, []byte(npyMagic)) {
		return nil, errDamaged
	}
	size, rest := uint32(binary.LittleEndian.Uint16(data[8:])), data[10:]
	switch version := data[6]; version {
	case 1:
	case 2, 3:
		size, rest = binary.LittleEndian.Uint32(data[8:]), data[12:]
	default:
		return nil, fmt.Errorf("version %d of the .npy format is not known", version)
	}
	if size > longestHeader || int(size) > len(rest) {
		return nil, errDamaged
	}
	header := string(rest[:size])
	dtype, order, shape := typePattern.FindStringSubmatch(header), orderPattern.FindStringSubmatch(header), shapePattern.FindStringSubmatch(header)
	if dtype == nil || order == nil || shape == nil {
		return nil, errDamaged
	}
	a := &ndarray{order: binary.LittleEndian, fortran: order[1] == "True", data: rest[size:]}
	if dtype[1] == ">" {
		a.order = binary.BigEndian
	}
	if dtype[2] != "" {
		a.element.Kind = dtype[2][0]
		a.element.Size, _ = strconv.Atoi(dtype[3]) // objects have no size
	}
	for _, word := range strings.Fields(strings.NewReplacer(",", " ", "L", " ").Replace(shape[1])) {
		side, err := importer.Count([]byte(word))
		if err != nil {
			return nil, fmt.Errorf("the array's side %w", err)
		}
		a.shape = append(a.shape, side)
	}
	return a, nil
}

// unusable says why the elements are not real numbers, if they are not.
func (a *ndarray) unusable() error {
	kind, size := a.element.Kind, a.element.Size
	switch {
	case kind == 'c':
		return importer.ErrComplex
	case kind == 'O':
		return errors.New("it holds pickled Python objects: save a numeric array, or a sparse matrix with scipy.sparse.save_npz")
	case strings.IndexByte("fiub", kind) < 0 || size != 1 && size != 2 && size != 4 && size != 8 || kind == 'f' && size == 1:
		return errors.New("its elements are not plain numbers of up to 64 bits: save a.astype(float)")
	}
	return nil
}

// values returns every element, with the last index changing fastest.
func (a *ndarray) values(budget *unpack.Budget) ([]float64, error) {
	if err := a.unusable(); err != nil {
		return nil, err
	}
	count := 1.0
	for _, side := range a.shape {
		count = min(count*float64(side), math.MaxInt64)
	}
	if count > 2*limits.Entries { // the coordinates of a sparse matrix are two for each entry
		return nil, fmt.Errorf("an array of shape %v is too large: the limit is %d entries", a.shape, limits.Entries)
	}
	switch size := int(count) * a.element.Size; {
	case len(a.data) > size && bytes.HasPrefix(a.data[size:], []byte(npyMagic)):
		return nil, errors.New("it holds several arrays, one after another: save them by name with numpy.savez")
	case len(a.data) != size:
		return nil, errDamaged
	}
	values, err := budget.Decode(a.data, a.element, a.order)
	if err != nil || !a.fortran || len(values) == 0 {
		return values, err
	}
	if len(a.shape) > 3 { // only the blocks of a sparse matrix have even three
		return nil, errSparse
	}
	shape := [3]int{1, 1, 1}
	copy(shape[:], a.shape)
	byRow := make([]float64, len(values))
	for k, value := range values {
		i, j, l := k%shape[0], k/shape[0]%shape[1], k/shape[0]/shape[1]
		byRow[(i*shape[1]+j)*shape[2]+l] = value
	}
	return byRow, nil
}

// text returns the contents of an array of one string.
func (a *ndarray) text() string { return a.decodeText(a.data) }

func (a *ndarray) decodeText(data []byte) string {
	const longest = 4096 // bytes, past which text is no name of a file or a class
	data = data[:min(len(data), longest)]
	if a.element.Kind == 'S' {
		return strings.TrimRight(string(data), "\x00")
	}
	var runes []rune
	for ; len(data) >= 4; data = data[4:] {
		runes = append(runes, rune(a.order.Uint32(data)))
	}
	return strings.TrimRight(string(runes), "\x00")
}

// words returns an array of strings as one string, or as a list of several.
func (a *ndarray) words(budget *unpack.Budget) (*tree.Node, error) {
	size := min(a.element.Size, len(a.data))
	if a.element.Kind == 'U' {
		size *= 4
	}
	if size == 0 || size >= len(a.data) {
		return &tree.Node{Kind: tree.String, Text: a.text()}, nil
	}
	if err := budget.Variables(len(a.data) / size); err != nil {
		return nil, err
	}
	list := &tree.Node{Kind: tree.List}
	for word := range slices.Chunk(a.data, size) {
		list.Items = append(list.Items, &tree.Node{Kind: tree.String, Text: a.decodeText(word)})
	}
	return list, nil
}

func (a *ndarray) node(budget *unpack.Budget) (*tree.Node, error) {
	if a.element.Kind == 'S' || a.element.Kind == 'U' {
		return a.words(budget)
	}
	if err := a.unusable(); err != nil {
		return tree.Refused(err), nil
	}
	if len(a.shape) > 2 {
		return tree.Refused(importer.DimensionsError(len(a.shape))), nil
	}
	shape := [2]int{1, 1}
	copy(shape[:], a.shape)
	if err := limits.Dense(shape[0], shape[1]); err != nil {
		return nil, err
	}
	values, err := a.values(budget)
	return tree.FromArray("", &array.Array{Rows: shape[0], Columns: shape[1], Values: values}), err
}
