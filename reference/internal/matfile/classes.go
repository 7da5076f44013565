package matfile

import (
	"errors"
	"math"
	"slices"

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
	flags uint32
	shape []float64
	name  string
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

func (r *level5) header() (h header) {
	const longestShape = 1024 // bytes
	if flags := r.next().data; r.require(len(flags) >= 4) {
		h.flags = r.order.Uint32(flags)
	}
	if h.class() != mxOpaque {
		shape := r.next()
		r.require(len(shape.data) <= longestShape)
		h.shape = r.numbers(shape)
		r.require(len(h.shape) >= 2)
		for _, side := range h.shape {
			r.require(side == 0 || array.IsIndex(side-1, math.MaxInt32))
		}
	}
	h.name = trimName(r.next().data)
	return h
}

// matrix reads an array of any class. A fault in it does not stop r.
func (r *level5) matrix(e element, depth int) (*tree.Node, error) {
	if depth > limits.Nesting {
		return nil, limits.ErrNesting
	}
	inside := r.over(e.data)
	inside.check(r.budget.Variables(1))
	if inside.require(e.kind == miMatrix) && len(e.data) == 0 {
		return tree.FromArray("", &array.Array{}), nil
	}
	node := inside.contents(inside.header(), depth)
	return node, inside.err
}

func (r *level5) contents(h header, depth int) *tree.Node {
	switch class := h.class(); {
	case r.err != nil:
		return nil
	case class == mxCell:
		return r.list(h, func() *tree.Node { return r.cell(depth) })
	case class == mxStruct:
		return r.structs(h, depth)
	case class == mxChar:
		return r.chars(h)
	case class < mxSparse || class > mxUint64:
		return &tree.Node{Text: "a MATLAB object such as a table or a string, which must be converted with table2array or char"}
	case h.flags&flagComplex != 0:
		return tree.Refused(importer.ErrComplex)
	case h.count() != h.shape[0]*h.shape[1]:
		return tree.Refused(importer.DimensionsError(len(h.shape)))
	case class == mxSparse, h.flags&flagLogical != 0 && r.holdsSeveral(): // Octave gives a sparse logical the class uint8
		return tree.FromArray("", r.sparse(h))
	}
	return tree.FromArray("", r.dense(int(h.shape[0]), int(h.shape[1])))
}

func (r *level5) holdsSeveral() bool {
	ahead := *r
	ahead.next()
	return ahead.err == nil && len(ahead.rest) >= 2*tagSize
}

func (r *level5) dense(rows, columns int) *array.Array {
	r.check(limits.Dense(rows, columns))
	e := r.next()
	r.require(len(e.data) == rows*columns*level5Elements[e.kind].Size)
	if values := r.numbers(e); r.err == nil {
		return importer.FromColumns(rows, columns, values)
	}
	return nil
}

func (r *level5) sparse(h header) *array.Array {
	rows := r.numbers(r.next())
	a, err := array.Sparse(h.shape[0], h.shape[1], len(rows))
	r.check(err)
	starts, e := r.numbers(r.next()), r.next()
	// MATLAB tags the bytes of a logical matrix as doubles.
	if r.require(len(starts) > 0) && h.flags&flagLogical != 0 && float64(len(e.data)) < starts[len(starts)-1]*float64(level5Elements[e.kind].Size) {
		e.kind = miUint8
	}
	if values := r.numbers(e); r.err == nil {
		r.err = importer.EachCompressed(starts, a.Columns, min(len(rows), len(values)), func(column, k int) error {
			return a.Add(rows[k], float64(column), values[k])
		})
	}
	return a
}

func (r *level5) chars(h header) *tree.Node {
	if h.count() == 0 {
		return characters(0, nil, r.budget)
	}
	e := r.next()
	if e.kind == miUTF8 && h.shape[0] == 1 {
		return &tree.Node{Kind: tree.String, Text: string(e.data)}
	}
	return characters(int(h.shape[0]), r.numbers(e), r.budget)
}

// list reads each item of an array of cells or of structs.
func (r *level5) list(h header, item func() *tree.Node) *tree.Node {
	if h.count() > limits.Variables {
		r.check(limits.ErrVariables)
	}
	list := &tree.Node{Kind: tree.List}
	for r.err == nil && len(list.Items) < int(h.count()) {
		list.Items = append(list.Items, item())
	}
	return list
}

func (r *level5) cell(depth int) *tree.Node {
	item, err := r.matrix(r.next(), depth+1)
	r.check(err)
	return item
}

func (r *level5) structs(h header, depth int) *tree.Node {
	names := r.fieldNames()
	switch {
	case len(names) == 0:
		return tree.ObjectOf()
	case h.count() == 1:
		return r.fields(names, depth)
	}
	return r.list(h, func() *tree.Node { return r.fields(names, depth) })
}

func (r *level5) fieldNames() (names []string) {
	width, all := r.numbers(r.next()), r.next().data
	if r.require(len(width) == 1) && len(all) > 0 &&
		r.require(array.IsIndex(width[0]-1, len(all)) && len(all)%int(width[0]) == 0) &&
		r.check(r.budget.Variables(len(all)/int(width[0]))) {
		for name := range slices.Chunk(all, int(width[0])) {
			names = append(names, trimName(name))
		}
	}
	return names
}

// fields leaves out the empty ones, which is how MATLAB says that one is not set.
func (r *level5) fields(names []string, depth int) *tree.Node {
	object := tree.ObjectOf()
	for _, name := range names {
		field, err := r.matrix(r.next(), depth+1)
		if r.err != nil || errors.Is(err, limits.ErrVariables) {
			r.check(err)
			break
		} else if err != nil {
			field = unreadable(name, err)
		}
		if field.Key = name; field.Kind != tree.Array || !field.Array.IsEmpty() {
			object.Items = append(object.Items, field)
		}
	}
	return object
}
