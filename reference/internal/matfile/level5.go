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

type level5 struct {
	order  binary.ByteOrder
	budget unpack.Budget
}

// An element is a tagged run of bytes, which may hold further elements.
type element struct {
	kind uint32
	data []byte
}

// next takes the first element off a run of them.
func (r *level5) next(data *[]byte) (element, error) {
	if len(*data) < tagSize {
		return element{}, errCutShort
	}
	tag, rest := (*data)[:tagSize], (*data)[tagSize:]
	kind, size := r.order.Uint32(tag), r.order.Uint32(tag[4:])
	if small := kind >> 16; small > 4 {
		return element{}, errCutShort
	} else if small > 0 {
		*data = rest
		return element{kind & 0xffff, tag[4 : 4+small]}, nil
	}
	if int64(size) > int64(len(rest)) {
		return element{}, errCutShort
	}
	end := int(size)
	if kind != miCompressed {
		end = min((end+7)&^7, len(rest))
	}
	*data = rest[end:]
	return element{kind, rest[:size]}, nil
}

func (r *level5) decode(e element) ([]float64, error) {
	number, ok := level5Elements[e.kind]
	if !ok || len(e.data)%number.Size != 0 {
		return nil, errCutShort
	}
	return r.budget.Decode(e.data, number, r.order)
}

func (r *level5) nextNumbers(data *[]byte) ([]float64, error) {
	e, err := r.next(data)
	if err != nil {
		return nil, err
	}
	return r.decode(e)
}

func (r *level5) variables(data []byte, wanted string) (variables []*tree.Node, err error) {
	for len(bytes.TrimLeft(data[:min(len(data), tagSize)], "\x00")) > 0 {
		e, err := r.next(&data)
		if err != nil {
			return variables, err
		}
		h, err := r.peek(e)
		if err := cmp.Or(err, r.budget.Variables(1)); err != nil {
			return variables, err
		}
		// MATLAB keeps the insides of objects in a nameless variable.
		if h.name != "" && (wanted == "" || h.name == wanted) {
			node := r.variable(e, h)
			node.Key, variables = h.name, append(variables, node)
		}
	}
	if len(bytes.TrimLeft(data, "\x00")) > 0 {
		return variables, errCutShort
	}
	return variables, nil
}

// peek returns a variable's header, and decompresses little more than that.
func (r *level5) peek(e element) (header, error) {
	var inflated uint64
	if e.kind == miCompressed {
		const longestHeader = 8 << 10
		stream, err := zlib.NewReader(bytes.NewReader(e.data))
		if err != nil {
			return header{}, errCutShort
		}
		start, _ := io.ReadAll(io.LimitReader(stream, longestHeader)) // damage shows when it is read whole
		if len(start) < tagSize {
			return header{}, errCutShort
		}
		e, inflated = element{r.order.Uint32(start), start[tagSize:]}, uint64(r.order.Uint32(start[4:]))
	}
	switch {
	case e.kind != miMatrix:
		return header{}, errCutShort
	case len(e.data) == 0 && inflated == 0:
		return header{}, nil
	}
	h, err := r.header(&e.data)
	h.inflated = inflated
	return h, err
}

func (r *level5) variable(e element, h header) (node *tree.Node) {
	var err error
	if e.kind == miCompressed {
		e, err = r.inflate(e.data, h.inflated)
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
	return r.next(&data)
}
