package matfile

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"io"

	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/unpack"
)

// Types of data element.
const (
	miUint8      = 2
	miMatrix     = 14
	miCompressed = 15
	miUTF8       = 16
)

const tagSize = 8

var level5Elements = map[uint32]unpack.Element{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8},
	16: {Kind: 'u', Size: 1}, 17: {Kind: 'u', Size: 2}, 18: {Kind: 'u', Size: 4},
}

// An element is a tagged run of bytes, which may hold further elements.
type element struct {
	kind uint32
	data []byte
}

// A level5 takes elements off a run of them. It keeps its first fault, and from
// then on gives only empty elements and no numbers.
type level5 struct {
	order  binary.ByteOrder
	budget *unpack.Budget
	rest   []byte
	err    error
}

// over returns a reader of another run in the same file.
func (r *level5) over(data []byte) *level5 { return &level5{r.order, r.budget, data, nil} }

// check keeps a fault, and reports whether there has been none.
func (r *level5) check(err error) bool {
	r.err = cmp.Or(r.err, err)
	return r.err == nil
}

// require is check for what holds in every file that is not damaged.
func (r *level5) require(holds bool) bool {
	if !holds {
		return r.check(errCutShort)
	}
	return r.err == nil
}

func (r *level5) next() element {
	if !r.require(len(r.rest) >= tagSize) {
		return element{}
	}
	tag, rest := r.rest[:tagSize], r.rest[tagSize:]
	kind, size := r.order.Uint32(tag), r.order.Uint32(tag[4:])
	if small := kind >> 16; small > 0 && r.require(small <= 4) {
		r.rest = rest
		return element{kind & 0xffff, tag[4 : 4+small]}
	}
	if !r.require(int64(size) <= int64(len(rest))) {
		return element{}
	}
	end := int(size)
	if kind != miCompressed {
		end = min((end+7)&^7, len(rest))
	}
	r.rest = rest[end:]
	return element{kind, rest[:size]}
}

func (r *level5) numbers(e element) (values []float64) {
	if number, ok := level5Elements[e.kind]; r.require(ok && len(e.data)%number.Size == 0) {
		values, r.err = r.budget.Decode(e.data, number, r.order)
	}
	return values
}

func (r *level5) variables(wanted string) (variables []*tree.Node, err error) {
	for r.err == nil && len(bytes.TrimLeft(r.rest[:min(len(r.rest), tagSize)], "\x00")) > 0 {
		e := r.next()
		h, inflated := r.peek(e)
		// MATLAB keeps the insides of objects in a nameless variable.
		if r.check(r.budget.Variables(1)) && h.name != "" && (wanted == "" || h.name == wanted) {
			node := r.variable(e, h, inflated)
			node.Key, variables = h.name, append(variables, node)
		}
	}
	r.require(len(bytes.TrimLeft(r.rest, "\x00")) == 0)
	return variables, r.err
}

// peek returns a variable's header, and decompresses little more than that. For
// one that is compressed, it also returns the size in its tag.
func (r *level5) peek(e element) (h header, inflated uint64) {
	if e.kind == miCompressed {
		const longestHeader = 8 << 10
		var start []byte
		if stream, err := zlib.NewReader(bytes.NewReader(e.data)); err == nil {
			start, _ = io.ReadAll(io.LimitReader(stream, longestHeader)) // damage shows when it is read whole
		}
		if r.require(len(start) >= tagSize) {
			e, inflated = element{r.order.Uint32(start), start[tagSize:]}, uint64(r.order.Uint32(start[4:]))
		}
	}
	if r.require(e.kind == miMatrix) && (len(e.data) > 0 || inflated > 0) {
		inside := r.over(e.data)
		h = inside.header()
		r.check(inside.err)
	}
	return h, inflated
}

func (r *level5) variable(e element, h header, inflated uint64) (node *tree.Node) {
	var err error
	if e.kind == miCompressed {
		e, err = r.inflate(e.data, inflated)
	}
	if err == nil {
		node, err = r.matrix(e, 0)
	}
	switch {
	case err == nil:
		return node
	case h.class() == mxChar: // Octave gives a small one the wrong length
		return &tree.Node{Kind: tree.String, Text: "unreadable text"}
	}
	return unreadable(h.name, err)
}

// inflate returns the element in a zlib stream, once the size in its tag is found to fit.
func (r *level5) inflate(compressed []byte, size uint64) (element, error) {
	size += 2 * tagSize // for the tag and any padding
	if err := r.budget.Inflate(size); err != nil {
		return element{}, err
	}
	data, err := unpack.Inflate(func() (io.ReadCloser, error) { return zlib.NewReader(bytes.NewReader(compressed)) }, int(size))
	if err != nil {
		return element{}, errCutShort
	}
	inside := r.over(data)
	e := inside.next()
	return e, inside.err
}
