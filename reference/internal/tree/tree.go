// Package tree is the one shape that every file is read into, and holds the
// reader of JSON.
package tree

import (
	"fmt"
	"slices"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/text"
)

// A Kind says which fields of a [Node] hold its value.
type Kind uint8

// The kinds of node.
const (
	Other    Kind = iota // Text says what it is, such as "null"
	Number               // Number
	String               // Text
	List                 // Numbers if every item is a number, and otherwise Items
	Object               // Items, each with a Key
	Array                // Array
	Unusable             // numbers that cannot be used, such as complex ones; Text says why
)

// A Node is a value in a file.
type Node struct {
	Kind    Kind
	Line    int // of the key, if there is one; 0 in a binary file
	Key     string
	Number  float64
	Text    string
	Numbers []float64
	Items   []*Node
	Array   *array.Array
}

// Get returns an object's value for a key, or nil.
func (n *Node) Get(key string) *Node {
	if n.Kind == Object {
		for _, item := range n.Items {
			if item.Key == key {
				return item
			}
		}
	}
	return nil
}

// With returns a copy of an object in which the items replace any of the same keys.
func (n *Node) With(items ...*Node) *Node {
	return ObjectOf(slices.Concat(items, n.Items)...) // Get finds the first
}

// Without returns a copy of an object that lacks the keys.
func (n *Node) Without(keys ...string) *Node {
	unwanted := func(item *Node) bool { return slices.Contains(keys, item.Key) }
	return &Node{Kind: Object, Items: slices.DeleteFunc(slices.Clone(n.Items), unwanted)}
}

// Describe names the value for a message.
func (n *Node) Describe() string {
	switch n.Kind {
	case Number:
		return "a number"
	case String:
		return "the text " + text.Quote(n.Text)
	case List:
		return "a list"
	case Object:
		return "a group of keys"
	case Array:
		return "a " + n.Array.Shape() + " matrix"
	case Unusable:
		return "an array that cannot be used"
	}
	return n.Text
}

// FromArray returns the node for an array.
func FromArray(key string, a *array.Array) *Node { return &Node{Kind: Array, Key: key, Array: a} }

// ObjectOf returns the node for values that have keys.
func ObjectOf(items ...*Node) *Node { return &Node{Kind: Object, Items: items} }

// Refused returns the node for an array that is an error only if it is used.
func Refused(reason error) *Node { return &Node{Kind: Unusable, Text: reason.Error()} }

// Append adds to a list, which stays compact while it holds only numbers.
func (n *Node) Append(item *Node) {
	if item.Kind == Number && n.Items == nil {
		n.Numbers = append(n.Numbers, item.Number)
		return
	}
	for _, value := range n.Numbers {
		n.Items = append(n.Items, &Node{Kind: Number, Line: n.Line, Number: value})
	}
	n.Numbers, n.Items = nil, append(n.Items, item)
}

// CheckKeys refuses an object that has a key twice.
func (n *Node) CheckKeys() error {
	seen := make(map[string]bool, len(n.Items))
	for _, item := range n.Items {
		if seen[item.Key] {
			return text.Errorf(item.Line, "duplicate key %s: keep only one", text.Quote(item.Key))
		}
		seen[item.Key] = true
	}
	return nil
}

// Fault places an error at a value: "line 3: Q: cause".
func (n *Node) Fault(err error) error {
	if err == nil {
		return nil
	}
	if n.Key != "" {
		err = fmt.Errorf("%s: %w", n.Key, err)
	}
	return n.Blame(err)
}

// Blame is [Node.Fault] for an error that names the key itself.
func (n *Node) Blame(err error) error {
	return &KeyError{Key: n.Key, err: text.Errorf(n.Line, "%w", err)}
}

// A KeyError is a fault in the value of a key.
type KeyError struct {
	Key string
	err error
}

func (e *KeyError) Error() string { return e.err.Error() }
func (e *KeyError) Unwrap() error { return e.err }

// Faultf is [Node.Fault] for a new error.
func (n *Node) Faultf(format string, args ...any) error { return n.Fault(fmt.Errorf(format, args...)) }
