package tree

import (
	"cmp"
	"errors"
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

// Node consumes any value.
func (s *Scanner) Node() (*Node, error) {
	const nodeSize = 112
	ahead, t := *s, tally{longest: limits.Entries, nodeSize: nodeSize, bytes: s.stored}
	// A fault in the syntax is left to the second pass, which finds the first one.
	if _, err := ahead.skip(&t); err != nil && !errors.Is(err, ErrJSON) {
		return nil, err
	}
	s.stored = t.bytes
	return s.node()
}

func (s *Scanner) node() (node *Node, err error) {
	node = &Node{Line: s.Line()}
	if s.depth > limits.Nesting {
		return nil, text.Errorf(s.line, "%w", limits.ErrNesting)
	}
	switch s.Peek() {
	case '{':
		node.Kind = Object
		err = cmp.Or(s.Keys(func(key string, line int) error { return s.member(node, key, line) }), node.CheckKeys())
	case '[':
		if _, count, _ := s.flat(); count > 0 {
			node.Numbers = make([]float64, 0, count)
		}
		node.Kind, err = List, s.Items(func() error { return s.item(node) })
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

func (s *Scanner) item(list *Node) error {
	if list.Items == nil && strings.IndexByte(`{["tfn`, s.Peek()) < 0 {
		value, err := s.Number()
		list.Numbers = append(list.Numbers, value)
		return err
	}
	item, err := s.node()
	if err == nil {
		list.Append(item)
	}
	return err
}

func (s *Scanner) member(object *Node, key string, line int) error {
	item, err := s.node()
	if err == nil {
		item.Key, item.Line = key, line
		object.Items = append(object.Items, item)
	}
	return err
}
