package matfile

import (
	"errors"
	"math"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/tree"
)

// Classes of array in a level 5 file, and the flags beside them.
const (
	mxCell   = 1
	mxStruct = 2
	mxChar   = 4
	mxSparse = 5
	mxUint64 = 15
	mxOpaque = 17

	flagLogical = 0x200
	flagComplex = 0x800
)

// A header is what every array begins with.
type header struct {
	flags    uint32
	shape    []float64
	name     string
	inflated uint64 // the size of a compressed variable
}

func (h header) class() uint32 { return h.flags & 0xff }

// count returns the number of elements, as a float so that it cannot wrap round.
func (h header) count() float64 {
	count := 1.0
	for _, side := range h.shape {
		count = min(count*side, math.MaxInt64)
	}
	return count
}

func (r *level5) header(data *[]byte) (h header, err error) {
	flags, err := r.next(data)
	if err != nil || len(flags.data) < 4 {
		return h, errCutShort
	}
	if h.flags = r.order.Uint32(flags.data); h.class() != mxOpaque {
		shape, err := r.next(data)
		if err != nil || len(shape.data) > 1024 {
			return h, errCutShort
		}
		if h.shape, err = r.decode(shape); err != nil || len(h.shape) < 2 {
			return h, errCutShort
		}
		for _, side := range h.shape {
			if !array.IsIndex(side-1, math.MaxInt32) && side != 0 {
				return h, errCutShort
			}
		}
	}
	name, err := r.next(data)
	h.name = trimName(name.data)
	return h, err
}

// matrix reads an array of any class.
func (r *level5) matrix(e element, depth int) (node *tree.Node, err error) {
	if depth > limits.Nesting {
		return nil, limits.ErrNesting
	}
	if err := r.budget.Variables(1); err != nil {
		return nil, err
	}
	if e.kind != miMatrix {
		return nil, errCutShort
	}
	if len(e.data) == 0 {
		return tree.FromArray("", &array.Array{}), nil
	}
	h, err := r.header(&e.data)
	if err != nil {
		return nil, err
	}
	switch class := h.class(); {
	case class == mxCell:
		node, err = r.cells(e.data, h.count(), depth)
	case class == mxStruct:
		node, err = r.structs(e.data, h.count(), depth)
	case class == mxChar:
		node, err = r.chars(e.data, h)
	case class < mxSparse || class > mxUint64:
		node = &tree.Node{Text: "a MATLAB object such as a table or a string, which must be converted with table2array or char"}
	case h.flags&flagComplex != 0:
		node = tree.Refused(importer.ErrComplex)
	case h.count() != h.shape[0]*h.shape[1]:
		node = tree.Refused(importer.DimensionsError(len(h.shape)))
	case class == mxSparse, h.flags&flagLogical != 0 && r.holdsSeveral(e.data): // Octave gives a sparse logical the class uint8
		node, err = r.sparse(e.data, h)
	default:
		node, err = r.dense(e.data, int(h.shape[0]), int(h.shape[1]))
	}
	return node, err
}

func (r *level5) holdsSeveral(data []byte) bool {
	_, err := r.next(&data)
	return err == nil && len(data) >= 2*tagSize
}

func (r *level5) dense(data []byte, rows, columns int) (*tree.Node, error) {
	if err := limits.Dense(rows, columns); err != nil {
		return nil, err
	}
	e, err := r.next(&data)
	if err != nil || len(e.data) != rows*columns*level5Elements[e.kind].Size {
		return nil, errCutShort
	}
	values, err := r.decode(e)
	if err != nil {
		return nil, err
	}
	return tree.FromArray("", importer.FromColumns(rows, columns, values)), nil
}

func (r *level5) sparse(data []byte, h header) (*tree.Node, error) {
	rows, err := r.nextNumbers(&data)
	if err != nil {
		return nil, err
	}
	a, err := array.Sparse(h.shape[0], h.shape[1], len(rows))
	if err != nil {
		return nil, err
	}
	starts, err := r.nextNumbers(&data)
	if err != nil || len(starts) == 0 {
		return nil, errCutShort
	}
	e, err := r.next(&data)
	if err != nil {
		return nil, err
	}
	// MATLAB tags the bytes of a logical matrix as doubles.
	if h.flags&flagLogical != 0 && float64(len(e.data)) < starts[len(starts)-1]*float64(level5Elements[e.kind].Size) {
		e.kind = miUint8
	}
	values, err := r.decode(e)
	if err != nil {
		return nil, err
	}
	return tree.FromArray("", a), importer.EachCompressed(starts, a.Columns, min(len(rows), len(values)), func(column, k int) error {
		return a.Add(rows[k], float64(column), values[k])
	})
}

func (r *level5) chars(data []byte, h header) (*tree.Node, error) {
	if h.count() == 0 {
		return characters(0, nil), nil
	}
	e, err := r.next(&data)
	if err != nil {
		return nil, err
	}
	if e.kind == miUTF8 && h.shape[0] == 1 {
		return &tree.Node{Kind: tree.String, Text: string(e.data)}, nil
	}
	codes, err := r.decode(e)
	return characters(int(h.shape[0]), codes), err
}

func (r *level5) cells(data []byte, count float64, depth int) (*tree.Node, error) {
	if count > limits.Variables {
		return nil, limits.ErrVariables
	}
	list := &tree.Node{Kind: tree.List}
	for range int(count) {
		e, err := r.next(&data)
		if err != nil {
			return nil, err
		}
		item, err := r.matrix(e, depth+1)
		if err != nil {
			return nil, err
		}
		list.Items = append(list.Items, item)
	}
	return list, nil
}

func (r *level5) fieldNames(data *[]byte) ([]string, error) {
	width, err := r.nextNumbers(data)
	if err != nil || len(width) != 1 {
		return nil, errCutShort
	}
	e, err := r.next(data)
	if err != nil || len(e.data) == 0 {
		return nil, err
	}
	if !array.IsIndex(width[0]-1, len(e.data)) || len(e.data)%int(width[0]) != 0 {
		return nil, errCutShort
	}
	count := len(e.data) / int(width[0])
	if err := r.budget.Variables(count); err != nil {
		return nil, err
	}
	names := make([]string, count)
	for k := range names {
		names[k] = trimName(e.data[k*int(width[0]):][:int(width[0])])
	}
	return names, nil
}

// structs leaves out empty fields, which is how MATLAB says that one is not set.
func (r *level5) structs(data []byte, count float64, depth int) (*tree.Node, error) {
	names, err := r.fieldNames(&data)
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		return &tree.Node{Kind: tree.Object}, nil
	}
	if count > limits.Variables {
		return nil, limits.ErrVariables
	}
	list := &tree.Node{Kind: tree.List}
	for range int(count) {
		object := &tree.Node{Kind: tree.Object}
		for _, name := range names {
			e, err := r.next(&data)
			if err != nil {
				return nil, err
			}
			field, err := r.matrix(e, depth+1)
			if errors.Is(err, limits.ErrVariables) {
				return nil, err
			} else if err != nil {
				field = unreadable(name, err)
			}
			if field.Key = name; field.Kind != tree.Array || !field.Array.IsEmpty() {
				object.Items = append(object.Items, field)
			}
		}
		list.Items = append(list.Items, object)
	}
	if count == 1 {
		return list.Items[0], nil
	}
	return list, nil
}
