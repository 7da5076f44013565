package matfile

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/unpack"
)

const (
	level4HeaderSize = 20
	level4Text       = 1
	level4Sparse     = 2
)

// level4Elements is indexed by the tens digit of a variable's type.
var level4Elements = []unpack.Element{
	{Kind: 'f', Size: 8}, {Kind: 'f', Size: 4}, {Kind: 'i', Size: 4},
	{Kind: 'i', Size: 2}, {Kind: 'u', Size: 2}, {Kind: 'u', Size: 1},
}

type level4 struct {
	order                   binary.ByteOrder
	element                 unpack.Element
	form                    uint32
	rows, columns, nameSize int
	complex                 bool
}

// level4Header reads the five integers before a variable. The format has no
// signature, so they are all that tells it from other files.
func level4Header(data []byte) (level4, bool) {
	if len(data) < level4HeaderSize {
		return level4{}, false
	}
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		kind, imaginary, nameSize := order.Uint32(data), order.Uint32(data[12:]), order.Uint32(data[16:])
		precision := int(kind / 10 % 100)
		if kind/1000 == uint32(machine) && precision < len(level4Elements) && kind%10 <= level4Sparse &&
			imaginary <= 1 && nameSize >= 1 && nameSize <= 4096 {
			return level4{
				order: order, element: level4Elements[precision], form: kind % 10, complex: imaginary == 1,
				rows: int(int32(order.Uint32(data[4:]))), columns: int(int32(order.Uint32(data[8:]))), nameSize: int(nameSize),
			}, true
		}
	}
	return level4{}, false
}

func parseLevel4(data []byte, wanted string) (variables []*tree.Node, err error) {
	var budget unpack.Budget
	for len(data) > 0 {
		h, ok := level4Header(data)
		if !ok || len(data) < level4HeaderSize+h.nameSize {
			return variables, errCutShort
		}
		name := trimName(data[level4HeaderSize:][:h.nameSize])
		data = data[level4HeaderSize+h.nameSize:]
		size := float64(h.rows) * float64(h.columns) * float64(h.element.Size)
		if h.complex && h.form != level4Sparse {
			size *= 2
		}
		if min(h.rows, h.columns) < 0 || size > float64(len(data)) {
			return variables, fmt.Errorf("variable %s: %w", text.Quote(name), cmp.Or(limits.Dense(h.rows, h.columns), errCutShort))
		}
		if err := budget.Variables(1); err != nil {
			return variables, err
		}
		if wanted == "" || name == wanted {
			node, err := h.variable(data[:int(size)], &budget)
			if err != nil {
				node = unreadable(name, err)
			}
			node.Key, variables = name, append(variables, node)
		}
		data = data[int(size):]
	}
	return variables, nil
}

func (h level4) variable(data []byte, budget *unpack.Budget) (*tree.Node, error) {
	if h.complex || h.form == level4Sparse && h.columns == 4 {
		return tree.Refused(importer.ErrComplex), nil
	}
	if err := limits.Dense(h.rows, h.columns); err != nil {
		return nil, err
	}
	switch values, err := budget.Decode(data, h.element, h.order); {
	case err != nil:
		return nil, err
	case h.form == level4Text:
		return characters(h.rows, values, budget), nil
	case h.form == level4Sparse:
		return h.sparse(values)
	default:
		return tree.FromArray("", importer.FromColumns(h.rows, h.columns, values)), nil
	}
}

// sparse reads a table of rows, columns and values, whose last line is the shape.
func (h level4) sparse(table []float64) (*tree.Node, error) {
	if h.columns != 3 || h.rows == 0 {
		return nil, errCutShort
	}
	rows, columns, values, count := table[:h.rows], table[h.rows:], table[2*h.rows:], h.rows-1
	a, err := array.Sparse(rows[count], columns[count], count)
	for k := 0; err == nil && k < count; k++ {
		err = a.Add(rows[k]-1, columns[k]-1, values[k])
	}
	return tree.FromArray("", a), err
}
