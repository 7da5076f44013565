package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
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

var level5Elements = map[uint32]array.Element{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8},
	16: {Kind: 'u', Size: 1}, 17: {Kind: 'u', Size: 2}, 18: {Kind: 'u', Size: 4},
}

type level5 struct {
	order  binary.ByteOrder
	budget limits.Budget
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
	if err := r.budget.Store(len(e.data) / number.Size); err != nil {
		return nil, err
	}
	return number.Decode(e.data, r.order), nil
}

func (r *level5) nextNumbers(data *[]byte) ([]float64, error) {
	e, err := r.next(data)
	if err != nil {
		return nil, err
	}
	return r.decode(e)
}

func (r *level5) variables(data []byte) (variables []*tree.Node, err error) {
	for len(bytes.TrimLeft(data[:min(len(data), tagSize)], "\x00")) > 0 {
		e, err := r.next(&data)
		if err == nil && e.kind == miCompressed {
			e, err = r.inflate(e.data)
		}
		if err != nil {
			return nil, err
		}
		node, name, err := r.matrix(e, 0)
		if err != nil && name != "" {
			return nil, fmt.Errorf("variable %s: %w", text.Quote(name), err)
		} else if err != nil {
			return nil, err
		}
		if name != "" { // MATLAB keeps the insides of objects in a nameless variable
			node.Key = name
			variables = append(variables, node)
		}
	}
	if len(bytes.TrimLeft(data, "\x00")) > 0 {
		return nil, errCutShort
	}
	return variables, nil
}

// inflate returns the element in a zlib stream, once its tag shows that it fits.
func (r *level5) inflate(compressed []byte) (element, error) {
	open := func() (io.ReadCloser, error) { return zlib.NewReader(bytes.NewReader(compressed)) }
	stream, err := open()
	if err != nil {
		return element{}, errCutShort
	}
	defer func() { _ = stream.Close() }()
	var tag [tagSize]byte
	if _, err := io.ReadFull(stream, tag[:]); err != nil {
		return element{}, errCutShort
	}
	size := uint64(r.order.Uint32(tag[4:])) + 2*tagSize // with its tag and any padding
	if err := r.budget.Inflate(size); err != nil {
		return element{}, err
	}
	data, err := unpack.Inflate(open, int(size))
	if err != nil {
		return element{}, errCutShort
	}
	return r.next(&data)
}
