package tree

import (
	"bytes"
	"cmp"
	"strings"

	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// ParseJSON reads decoded text.
func ParseJSON(data []byte) (root *Node, err error) {
	err = Scan(data, func(s *Scanner) error {
		root, err = s.Node()
		return err
	})
	return root, err
}

const nodeSize = 112 // bytes

// Node consumes any value.
func (s *Scanner) Node() (node *Node, err error) {
	node = &Node{Line: s.Line()}
	if s.depth > limits.Nesting {
		return nil, text.Errorf(s.line, "%w", limits.ErrNesting)
	}
	if s.nodes++; s.nodes > limits.Nodes {
		return nil, limits.ErrNodes
	}
	if s.stored += nodeSize; s.stored > limits.Stored {
		return nil, limits.ErrStored
	}
	switch s.Peek() {
	case '{':
		node.Kind = Object
		err = cmp.Or(s.Keys(func(key string, line int) error { return s.member(node, key, line) }), node.CheckKeys())
	case '[':
		node.Kind, err = List, s.list(node)
	case '"':
		node.Kind = String
		node.Text, err = s.Quoted()
	case 't', 'f', 'n':
		node.Text = string(s.Word())
		_, err = s.Skip()
	default:
		node.Kind = Number
		node.Number, err = s.Number()
	}
	return node, err
}

// list counts the entries of a vector before it stores them, and those of a matrix row by row.
func (s *Scanner) list(list *Node) error {
	if flat, _, _ := bytes.Cut(s.data[s.at+1:], []byte("]")); !bytes.ContainsAny(flat[:min(len(flat), text.LongestNumber)], `[{"`) {
		count := bytes.Count(flat, []byte(",")) + 1
		if s.stored += 8 * count; count > limits.Entries || s.stored > limits.Stored {
			return text.Errorf(s.line, "%w", limits.ErrEntries)
		}
		list.Numbers = make([]float64, 0, count)
	}
	entries := 0
	return s.Items(func() error {
		if entries++; len(list.Items) > 0 {
			entries += max(len(list.Items[len(list.Items)-1].Numbers)-1, 0)
		}
		if entries > limits.Entries {
			return text.Errorf(s.line, "%w", limits.ErrEntries)
		}
		return s.item(list)
	})
}

func (s *Scanner) item(list *Node) error {
	if list.Items == nil && strings.IndexByte(`{["tfn`, s.Peek()) < 0 {
		value, err := s.Number()
		list.Numbers = append(list.Numbers, value)
		return err
	}
	s.nodes, s.stored = s.nodes+len(list.Numbers), s.stored+nodeSize*len(list.Numbers)
	item, err := s.Node()
	if err == nil {
		list.Append(item)
	}
	return err
}

func (s *Scanner) member(object *Node, key string, line int) error {
	item, err := s.Node()
	if err == nil {
		item.Key, item.Line = key, line
		object.Items = append(object.Items, item)
	}
	return err
}
