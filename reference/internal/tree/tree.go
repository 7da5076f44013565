// Package tree is the one shape that every file is read into, and holds the
// readers of JSON and YAML.
package tree

import (
	"bytes"
	"errors"
	"path/filepath"
	"strings"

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

// Refused returns the node for an array that is an error only if it is used.
func Refused(reason error) *Node { return &Node{Kind: Unusable, Text: reason.Error()} }

// appendNumber adds to a list, which stays compact while it holds only numbers.
func (n *Node) appendNumber(value float64, line int) {
	if n.Items == nil {
		n.Numbers = append(n.Numbers, value)
		return
	}
	n.Items = append(n.Items, &Node{Kind: Number, Line: line, Number: value})
}

func (n *Node) appendItem(item *Node) {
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

// LooksLikeJSON reports whether decoded text opens a list or an object.
func LooksLikeJSON(data []byte) bool {
	data = bytes.TrimSpace(data)
	return len(data) > 0 && (data[0] == '{' || data[0] == '[')
}

var errEmpty = errors.New("the file is empty")

// Parse reads decoded JSON or YAML. The file's name decides only whose syntax
// a fault is held against.
func Parse(name string, data []byte) (*Node, error) {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	namedJSON, namedYAML := extension == ".json", extension == ".yaml" || extension == ".yml"
	if !LooksLikeJSON(data) && !namedJSON {
		return parseYAML(data)
	}
	node, err := parseJSON(data)
	if !errors.Is(err, errJSON) || namedJSON && LooksLikeJSON(data) {
		return node, err
	}
	node, yamlErr := parseYAML(data)
	if yamlErr == nil || namedYAML {
		return node, yamlErr
	}
	return nil, err
}
