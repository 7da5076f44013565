// Package yamltree reads YAML.
package yamltree

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"

	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// versionLine is refused by the library, although scalars are read here as in YAML 1.2.
var versionLine = regexp.MustCompile(`\A((?:\s*#.*)*\s*)%YAML[ \t]+1\.2\b`)

// Parse reads decoded text.
func Parse(data []byte) (*tree.Node, error) {
	if len(data) > limits.YAMLBytes {
		return nil, fmt.Errorf("YAML is read up to a limit of %d MiB: use JSON, or keep the matrices in files of their own", limits.YAMLBytes>>20)
	}
	data = bytes.ReplaceAll(data, []byte("\u00a0"), []byte(" ")) // from text copied off a web page
	data = versionLine.ReplaceAll(data, []byte("$1"))
	rest, lists := liftLists(data)
	converter := yamlConverter{lists: lists}
	root, err := converter.load(rest)
	if err != nil || converter.placed == len(lists) {
		return root, err
	}
	// What looked like a list was part of some text, such as a file's name.
	return new(yamlConverter).load(data)
}

func (c *yamlConverter) load(data []byte) (*tree.Node, error) {
	if countValues(data) > limits.YAMLValues {
		return nil, fmt.Errorf("YAML is read up to a limit of %d values, apart from numbers in rows such as [1, 2, 3]: "+
			"write the rows in that way, or use JSON, or keep the matrices in files of their own", limits.YAMLValues)
	}
	checkDepth := func(depth int, _ *yaml.DepthContext) error {
		if depth > limits.Nesting {
			return limits.ErrNesting
		}
		return nil
	}
	loader, err := yaml.NewLoader(bytes.NewReader(data), yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthFunc(checkDepth))))
	if err != nil {
		return nil, err
	}
	var root *yaml.Node
	for {
		var document yaml.Node
		if err := loader.Load(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, yamlError(err)
		}
		content := &document
		if document.Kind == yaml.DocumentNode && len(document.Content) == 1 {
			content = document.Content[0]
		}
		if content.Value == "" && content.ShortTag() == "!!null" {
			continue
		}
		if root != nil {
			return nil, text.Errorf(content.Line, "a second YAML document begins here, but a file holds only one")
		}
		root = content
	}
	if root == nil {
		return nil, errors.New("the file is empty")
	}
	c.anchors = map[*yaml.Node]anchor{}
	return c.convert(root, 0)
}

func yamlError(err error) error {
	load, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return fmt.Errorf("not valid YAML: %w", err)
	}
	context := ""
	if load.ContextMsg != "" && load.ContextMark.Line != 0 && load.ContextMark.Line != load.Mark.Line {
		context = fmt.Sprintf(", %s from line %d", load.ContextMsg, load.ContextMark.Line)
	}
	return text.Errorf(load.Mark.Line, "not valid YAML: %s%s", load.Message, context)
}

// A yamlConverter shares what aliases stand for, and counts it as if it were
// copied, since later work does visit each copy.
type yamlConverter struct {
	size, aliased int // values so far, and how many of them came from aliases
	anchors       map[*yaml.Node]anchor

	lists  [][]float64 // that were lifted out of the text
	placed int         // how many of them have been put back
}

type anchor struct {
	node *tree.Node
	size int
}

func (c *yamlConverter) convert(from *yaml.Node, depth int) (*tree.Node, error) {
	if depth > limits.Nesting {
		return nil, text.Errorf(from.Line, "%w", limits.ErrNesting)
	}
	if from.Kind == yaml.AliasNode {
		return c.alias(from)
	}
	before := c.size
	c.size += 1 + len(from.Value)/32 // a long word costs as much as many short ones
	node, err := c.value(from, depth)
	if from.Anchor != "" {
		c.anchors[from] = anchor{node, c.size - before}
	}
	return node, err
}

func (c *yamlConverter) alias(from *yaml.Node) (*tree.Node, error) {
	target, complete := c.anchors[from.Alias]
	if !complete {
		return nil, text.Errorf(from.Line, "the alias %s is inside its own value, or names a key", text.Quote(from.Value))
	}
	c.size += target.size
	if c.aliased += target.size; c.aliased > limits.Aliased {
		return nil, text.Errorf(from.Line, "aliases stand for more than the limit of %d values", limits.Aliased)
	}
	node := *target.node
	node.Key, node.Line = "", from.Line
	return &node, nil
}

func (c *yamlConverter) value(from *yaml.Node, depth int) (*tree.Node, error) {
	node := &tree.Node{Line: from.Line}
	switch from.Kind {
	case yaml.SequenceNode:
		node.Kind, node.Numbers = tree.List, c.lifted(from)
		if node.Numbers != nil {
			c.size += len(node.Numbers)
			return node, nil
		}
		for _, child := range from.Content {
			item, err := c.convert(child, depth+1)
			if err != nil {
				return nil, err
			}
			node.Append(item)
		}
		return node, nil
	case yaml.MappingNode:
		node.Kind = tree.Object
		for k := 0; k+1 < len(from.Content); k += 2 {
			key := from.Content[k]
			if key.Kind != yaml.ScalarNode {
				return nil, text.Errorf(key.Line, "a key must be a plain name")
			}
			item, err := c.convert(from.Content[k+1], depth+1)
			if err != nil {
				return nil, err
			}
			item.Key, item.Line = key.Value, key.Line
			node.Items = append(node.Items, item)
		}
		return node, node.CheckKeys()
	}
	return node, setScalar(node, from)
}

// setScalar reads numbers itself, so that 010 is ten and a long integer is
// rounded once, as in JSON.
func setScalar(node *tree.Node, from *yaml.Node) error {
	word := from.Value
	if from.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 && from.ShortTag() == "!!str" {
		node.Kind, node.Text = tree.String, word // it may be the name of a column, such as "007"
		return nil
	}
	switch from.ShortTag() {
	case "!!null":
		node.Text = "null"
		return nil
	case "!!bool":
		node.Text = strings.ToLower(word)
		return nil
	case "!!float":
		word = strings.Replace(strings.Replace(strings.ToLower(word), ".inf", "inf", 1), ".nan", "nan", 1)
	}
	value, err := text.Float([]byte(word))
	switch {
	case errors.Is(err, text.ErrRange):
		return text.Errorf(from.Line, "%w", err)
	case err != nil:
		node.Kind, node.Text = tree.String, from.Value
	default:
		node.Kind, node.Number = tree.Number, value
	}
	return nil
}
