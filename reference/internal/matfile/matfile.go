// Package matfile reads MATLAB's MAT-files of level 4 and level 5, which is what
// save writes with -v4, -v6 and -v7.
package matfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/unpack"
)

const headerSize = 128

var (
	errCutShort = errors.New("the MAT-file is damaged or cut short")
	errHDF5     = errors.New("this is a MAT-file of version 7.3, which is HDF5 and cannot be read: " +
		"load it in MATLAB and save it again with save('file.mat', '-v7')")
)

// Detect reports whether data begins like a MAT-file of any version.
func Detect(data []byte) bool {
	_, isLevel4 := level4Header(data)
	return isLevel4 || level5Order(data) != nil || bytes.HasPrefix(data, []byte("MATLAB 5.0 MAT-file"))
}

// level5Order returns nil unless data has the header of level 5 or version 7.3.
func level5Order(data []byte) binary.ByteOrder {
	if len(data) >= headerSize {
		switch string(data[headerSize-4 : headerSize]) {
		case "\x00\x01IM", "\x00\x02IM":
			return binary.LittleEndian
		case "\x01\x00MI", "\x02\x00MI":
			return binary.BigEndian
		}
	}
	return nil
}

// Parse returns an object with a key for each variable, or only for the wanted one
// if that is not "". A struct is an object too, and a cell array or an array of
// structs is a list. A variable or a field that cannot be read is an error only
// if it is used.
func Parse(data []byte, wanted string) (root *tree.Node, err error) {
	root = &tree.Node{Kind: tree.Object}
	switch order := level5Order(data); {
	case order == nil:
		root.Items, err = parseLevel4(data, wanted)
	case order.Uint16(data[headerSize-4:]) == 0x0200:
		err = errHDF5
	default:
		root.Items, err = (&level5{order, new(unpack.Budget), data[headerSize:], nil}).variables(wanted)
	}
	// Damage after the wanted variable is no concern of it.
	if err != nil && (wanted == "" || len(root.Items) == 0) {
		return nil, err
	}
	return root, root.CheckKeys()
}

// unreadable returns the node for a variable or a field that has a fault.
func unreadable(name string, fault error) *tree.Node {
	return tree.Refused(fmt.Errorf("variable %s: %w", text.Quote(name), fault))
}

// characters returns the node for a char array, given its codes column by column:
// one string, or a list with one for each row.
func characters(rows int, codes []float64, budget *unpack.Budget) *tree.Node {
	if rows <= 1 {
		return &tree.Node{Kind: tree.String, Text: line(codes, 1)}
	}
	if err := budget.Variables(rows); err != nil {
		return tree.Refused(err)
	}
	list := &tree.Node{Kind: tree.List}
	for i := range min(rows, len(codes)) {
		list.Items = append(list.Items, &tree.Node{Kind: tree.String, Text: strings.TrimRight(line(codes[i:], rows), " ")})
	}
	return list
}

// line returns the characters that lie a stride apart.
func line(codes []float64, stride int) string {
	var runes []rune
	for k := 0; k < len(codes); k += stride {
		runes = append(runes, rune(codes[k]))
	}
	return string(runes)
}

func trimName(name []byte) string {
	name, _, _ = bytes.Cut(name, []byte{0})
	return string(name)
}
