package tree

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"

	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

var errJSON = errors.New("not valid JSON")

// A jsonParser does what encoding/json cannot do in one pass: it keeps lines,
// sees duplicate keys, stores numbers compactly, and reads the Infinity and NaN
// that Python writes.
type jsonParser struct {
	data  []byte
	at    int
	line  int
	nodes int
}

func parseJSON(data []byte) (*Node, error) {
	p := &jsonParser{data: data, line: 1}
	node, err := p.value(0)
	if err != nil {
		return nil, err
	}
	if p.peek(); p.at < len(data) {
		return nil, p.expected("the end of the file")
	}
	return node, nil
}

// peek skips white space and returns the next byte, or 0 at the end.
func (p *jsonParser) peek() byte {
	for ; p.at < len(p.data); p.at++ {
		switch c := p.data[p.at]; c {
		case '\n':
			p.line++
		case ' ', '\t', '\r':
		default:
			return c
		}
	}
	return 0
}

func (p *jsonParser) accept(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.at++
	return true
}

func (p *jsonParser) expected(what string) error {
	if p.at >= len(p.data) {
		return text.Errorf(p.line, "%w: the file ends where %s should be", errJSON, what)
	}
	found, _, _ := bytes.Cut(p.data[p.at:], []byte("\n"))
	hint := ""
	switch {
	case found[0] == '/' || found[0] == '#':
		hint = "; JSON has no comments, but a .yaml file may"
	case bytes.HasPrefix(found, []byte("“")) || found[0] == '\'':
		hint = "; JSON needs straight double quotes"
	case (found[0] == ']' || found[0] == '}') && bytes.HasSuffix(bytes.TrimSpace(p.data[:p.at]), []byte(",")):
		hint = "; remove the comma before it"
	}
	return text.Errorf(p.line, "%w: expected %s, but found %s%s", errJSON, what, text.Quote(found), hint)
}

func (p *jsonParser) value(depth int) (node *Node, err error) {
	first := p.peek()
	if depth > limits.Nesting {
		return nil, text.Errorf(p.line, "%w", limits.ErrNesting)
	}
	if p.nodes++; p.nodes > limits.Nodes {
		return nil, limits.ErrNodes
	}
	node = &Node{Line: p.line}
	switch first {
	case '{':
		node.Kind, err = Object, p.object(node, depth)
	case '[':
		node.Kind, err = List, p.list(node, depth)
	case '"':
		node.Kind = String
		node.Text, err = p.quoted()
	case 't', 'f', 'n':
		node.Text = string(p.word())
		if node.Text != "true" && node.Text != "false" && node.Text != "null" {
			return nil, p.expected("a value")
		}
		p.at += len(node.Text)
	default:
		node.Kind = Number
		node.Number, err = p.number()
	}
	return node, err
}

func (p *jsonParser) word() []byte {
	end := p.at
	for ; end < len(p.data); end++ {
		switch p.data[end] {
		case ',', ']', '}', ' ', '\n', '\t', '\r':
			return p.data[p.at:end]
		}
	}
	return p.data[p.at:]
}

func (p *jsonParser) number() (float64, error) {
	word := p.word()
	value, err := text.Float(word)
	if errors.Is(err, text.ErrRange) {
		return 0, text.Errorf(p.line, "%w", err)
	}
	if err != nil {
		return 0, p.expected("a value")
	}
	p.at += len(word)
	return value, nil
}

func (p *jsonParser) quoted() (string, error) {
	end := p.at + 1
	for ; end < len(p.data) && p.data[end] != '"' && p.data[end] != '\n'; end++ {
		if p.data[end] == '\\' {
			end++
		}
	}
	if end >= len(p.data) || p.data[end] != '"' {
		return "", text.Errorf(p.line, "%w: a closing quote is missing", errJSON)
	}
	var s string
	if err := json.Unmarshal(p.data[p.at:end+1], &s); err != nil {
		return "", text.Errorf(p.line, "%w: %w; write a path with / between its parts", errJSON, err)
	}
	p.at = end + 1
	return s, nil
}

func (p *jsonParser) list(list *Node, depth int) error {
	if p.at++; p.accept(']') {
		return nil
	}
	for {
		if list.Items == nil && strings.IndexByte(`{["tfn`, p.peek()) < 0 {
			value, err := p.number()
			if err != nil {
				return err
			}
			list.appendNumber(value, p.line)
		} else {
			if p.nodes += len(list.Numbers); p.nodes > limits.Nodes {
				return limits.ErrNodes
			}
			item, err := p.value(depth + 1)
			if err != nil {
				return err
			}
			list.appendItem(item)
		}
		if p.accept(']') {
			return nil
		}
		if !p.accept(',') {
			return p.expected("a comma or ]")
		}
	}
}

func (p *jsonParser) object(object *Node, depth int) error {
	if p.at++; p.accept('}') {
		return nil
	}
	for {
		if p.peek() != '"' {
			return p.expected("a key in double quotes")
		}
		line := p.line
		key, err := p.quoted()
		if err != nil {
			return err
		}
		if !p.accept(':') {
			return p.expected("a colon")
		}
		item, err := p.value(depth + 1)
		if err != nil {
			return err
		}
		item.Key, item.Line = key, line
		object.Items = append(object.Items, item)
		if p.accept('}') {
			return object.CheckKeys()
		}
		if !p.accept(',') {
			return p.expected("a comma or }")
		}
	}
}
